#include <parley/parley.hpp>

#include "library/results.hpp"
#include "report/failure.hpp"
#include "report/reasons.hpp"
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
  Counterexample found;  // or a run that could not be judged
  ScheduleEdits edits;
  Deadline deadline;  // for shrinking
};

std::function<Trial(std::uint64_t)> Trial::source(const ProtocolPtr& protocol, const Actors& actors,
                                                  const Options& options) {
  CampaignOptions settings = campaign_options(protocol, actors, options);
  if (settings.strategy == Strategy::exhaustive) {
    throw Error(Error::Kind::error, "RapidCheck samples runs; for an exhaustive search, call parley::fuzz");
  }
  settings.seed = 0;  // the caller's number alone picks the run
  return [stage = std::make_shared<Stage>(protocol, std::move(settings))](std::uint64_t number) {
    RunResult ran = stage->worker.run(number);
    Trial trial;
    if (ran.outcome.passed()) return trial;
    Counterexample found{.failure = std::move(ran)};
    if (found.failure.outcome.failed()) {
      found.schedule = stage->worker.schedule();
      found = confirm_and_shrink(*stage->protocol, stage->options.implementations, std::move(found), 0);
    }
    const ScheduleEdits edits(found.failure.repetition ? Schedule() : found.schedule);
    trial.state_ = std::make_shared<const State>(
        State{stage, std::move(found), edits, Deadline(stage->options.shrink_seconds)});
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
      State{state_->stage, *simpler, ScheduleEdits(simpler->schedule), state_->deadline});
  return trial;
}

Result Trial::result() const {
  const Protocol& protocol = *state_->stage->protocol;
  const RunResult& run = state_->found.failure;
  return result_of(protocol,
                   run.outcome.failed() ? failure_report(protocol, run, "", Style())
                                        : unknown_report(reason_for(protocol, run), Style()),
                   run.outcome);
}

}  // namespace parley::inline v1::detail
