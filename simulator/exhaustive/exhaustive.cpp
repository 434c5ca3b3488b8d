#include "simulator/exhaustive/exhaustive.hpp"

#include "protocol/describe.hpp"
#include "protocol/support/deadline.hpp"
#include "protocol/text/wording.hpp"
#include "runtime/interrupt.hpp"
#include "simulator/exhaustive/explorer.hpp"
#include "simulator/simulation.hpp"

namespace parley {
namespace {

class ExhaustiveSearch {
 public:
  ExhaustiveSearch(const Protocol& protocol, const CampaignOptions& options)
      : options_(options), simulation_(protocol, make_cast(protocol, options.implementations)) {}

  CampaignResult run() {
    constexpr std::uint64_t first_bound = 24;
    std::uint64_t searched = 0;
    for (std::uint64_t bound = std::min(first_bound, options_.max_steps); search_up_to(bound);
         bound = std::min(2 * bound, options_.max_steps)) {
      searched = bound;
      exhaustion_.finished = bound == options_.max_steps || !exhaustion_.runs_were_cut;
      if (exhaustion_.finished) break;
    }
    if (!exhaustion_.finished && !result_.failure && result_.unknown.empty()) {
      result_.unknown = "the exhaustive search stopped after " + counted(result_.runs, "run") +
                        " without a failure" +
                        (searched > 0 ? ", having finished the runs of up to " + counted(searched, "step") : "") +
                        "; lower --max-steps or raise --runs";
    }
    result_.exhaustion = exhaustion_;
    result_.covered.resize(simulation_.protocol().transitions.size());
    for (const TransitionId id : simulation_.first_taken()) result_.covered[id] = true;
    return std::move(result_);
  }

 private:
  /// False if the search has to stop.
  bool search_up_to(std::uint64_t bound) {
    Explorer explorer(simulation_.cast());
    for (bool more = true; more;) {
      result_.interrupted = interrupt_requested();
      if (result_.interrupted || result_.runs == options_.runs) return false;
      explorer.begin(options_.seed);
      SimulatedRun run = simulation_.run(options_.seed, explorer, explorer, bound, &result_.schedule);
      count(run);
      result_.failure = std::move(run.failure);
      result_.unknown = std::move(run.unknown);
      result_.interrupted = run.ending == Ending::interrupted;
      exhaustion_.values_sampled = exhaustion_.values_sampled || explorer.has_sampled();
      if (result_.failure || !result_.unknown.empty() || result_.interrupted) return false;
      more = explorer.advance(run.ending != Ending::finished && !explorer.was_redundant());
      if (explorer.unsteady_role() != no_role) return report_unsteady(explorer.unsteady_role());
    }
    exhaustion_.runs_were_cut = explorer.has_cut();
    return true;
  }

  void count(const SimulatedRun& run) {
    constexpr double seconds_between_reports = 0.1;
    ++result_.runs;
    result_.events += run.events;
    result_.finished_runs += !run.failure && run.ending == Ending::finished ? 1U : 0U;
    result_.overflowed_runs += run.ending == Ending::overflow ? 1U : 0U;
    if (!options_.on_progress || !next_report_.passed()) return;
    options_.on_progress(result_.runs, result_.events);
    next_report_ = Deadline(seconds_between_reports);
  }

  bool report_unsteady(RoleId role) {
    Failure& failure = result_.failure.emplace();
    failure.kind = FailureKind::nondeterministic;
    failure.role = role;
    failure.trace = result_.schedule.trace();
    failure.index = failure.trace.size();
    failure.reason = "after the same moves as in an earlier run, " + role_name(simulation_.protocol(), role) +
                     " was not ready to do the same; an exhaustive search needs programs that repeat themselves";
    return false;
  }

  const CampaignOptions& options_;
  Simulation simulation_;
  CampaignResult result_;
  Exhaustion exhaustion_;
  Deadline next_report_{0.1};
};

}  // namespace

CampaignResult search_exhaustively(const Protocol& protocol, const CampaignOptions& options) {
  return ExhaustiveSearch(protocol, options).run();
}

}  // namespace parley
