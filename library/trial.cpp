#include <parley/parley.hpp>

#include "library/results.hpp"
#include "report/failure.hpp"
#include "simulator/campaign_worker.hpp"
#include "simulator/replay/shrink.hpp"

namespace parley::inline v1::detail {
namespace {

/// What the trials of one test share.
struct Stage {
  Stage(ProtocolPtr played, CampaignOptions settings)
      : protocol(std::move(played)), options(std::move(settings)), worker(*protocol, options) {}
  ProtocolPtr protocol;
  CampaignOptions options;
  CampaignWorker worker;
};

}  // namespace

struct Trial::State {
  std::shared_ptr<Stage> stage;
  Counterexample found;
  ScheduleEdits edits;
  Deadline deadline;    // for shrinking
  std::string unknown;  // if not empty, the run could not be judged, and `found` means nothing
};

std::function<Trial(std::uint64_t)> Trial::source(const ProtocolPtr& protocol, const Actors& actors,
                                                  const Options& options) {
  CampaignOptions settings = campaign_options(protocol, actors, options);
  if (settings.strategy == Strategy::exhaustive) {
    throw Error(Error::Kind::error, "RapidCheck samples runs; for an exhaustive search, call parley::fuzz");
  }
  settings.seed = 0;  // the caller's number alone picks the run
  return [stage = std::make_shared<Stage>(protocol, std::move(settings))](std::uint64_t number) {
    SimulatedRun ran = stage->worker.run(number);
    Trial trial;
    if (!ran.failure && ran.unknown.empty()) return trial;
    Counterexample found;
    if (ran.failure) {
      found = confirm_and_shrink(*stage->protocol, stage->options.implementations,
                                 {std::move(*ran.failure), stage->worker.schedule()}, 0);
    }
    const ScheduleEdits edits(found.failure.kind == FailureKind::nondeterministic ? Schedule() : found.schedule);
    trial.state_ = std::make_shared<const State>(
        State{stage, std::move(found), edits, Deadline(stage->options.shrink_seconds), std::move(ran.unknown)});
    return trial;
  };
}

std::size_t Trial::edit_count() const { return passed() ? 0 : state_->edits.size(); }

std::optional<Trial> Trial::edited(std::size_t edit) const {
  if (state_->deadline.passed()) return {};
  const std::optional<Counterexample> simpler =
      try_simpler(state_->stage->worker.simulation(), state_->found, state_->edits[edit]);
  if (!simpler) return {};
  Trial trial;
  trial.state_ = std::make_shared<const State>(
      State{state_->stage, *simpler, ScheduleEdits(simpler->schedule), state_->deadline, {}});
  return trial;
}

Result Trial::result() const {
  const Protocol& protocol = *state_->stage->protocol;
  if (!state_->unknown.empty()) return result_of(protocol, unknown_report(state_->unknown, Style()), {});
  const Failure& failure = state_->found.failure;
  return result_of(protocol, failure_report(protocol, failure, "", Style()), failure);
}

}  // namespace parley::inline v1::detail
