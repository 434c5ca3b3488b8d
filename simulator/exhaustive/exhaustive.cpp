#include "simulator/exhaustive/exhaustive.hpp"

#include "base/deadline.hpp"
#include "base/process/interrupt.hpp"
#include "simulator/exhaustive/explorer.hpp"
#include "simulator/simulation.hpp"
#include "simulator/tally.hpp"
#include "simulator/trace_folder.hpp"

#include <algorithm>

namespace parley {
namespace {

class ExhaustiveSearch {
 public:
  ExhaustiveSearch(const Protocol& protocol, const CampaignOptions& options)
      : options_(options), simulation_(protocol, make_cast(protocol, options.implementations)), gauge_(protocol) {
    if (options.seconds) simulation_.deadline.emplace(*options.seconds);
  }

  CampaignResult run() {
    constexpr std::uint64_t first_bound = 24;
    std::uint64_t searched = 0;
    for (std::uint64_t bound = std::min(first_bound, options_.max_steps); search_up_to(bound);
         bound = std::min(2 * bound, options_.max_steps)) {
      searched = bound;
      exhaustion_.finished = bound == options_.max_steps || !exhaustion_.has_longer_runs;
      if (exhaustion_.finished) break;
    }
    if (!exhaustion_.finished && !result_.interrupted && result_.last.outcome.passed()) {
      result_.last.outcome = {
          .ending = Ending::limit,
          .cause = {.kind = Cause::Kind::search_unfinished, .count = result_.runs, .steps = searched}};
    }
    result_.exhaustion = exhaustion_;
    result_.last_number = result_.runs;
    result_.depth = gauge_.depth();
    result_.covered = simulation_.coverage().by_transition();
    return std::move(result_);
  }

 private:
  /// False if the search has to stop.
  bool search_up_to(std::uint64_t bound) {
    Explorer explorer(simulation_.protocol(), simulation_.cast());
    bool has_longer_runs = false;
    for (bool more = true; more;) {
      result_.interrupted = interrupt_requested();
      result_.out_of_time = simulation_.deadline && simulation_.deadline->passed();
      if (result_.interrupted || result_.out_of_time || result_.runs == options_.runs) return false;
      explorer.begin(options_.seed);
      RunResult run = simulation_.run(options_.seed, explorer, explorer, bound, &result_.schedule);
      count(run);
      const std::uint64_t events = run.events;
      const Ending ending = run.outcome.ending;
      result_.interrupted = ending == Ending::interrupted;
      exhaustion_.values_sampled = exhaustion_.values_sampled || explorer.has_sampled();
      if (!run.outcome.passed()) result_.last = std::move(run);
      result_.out_of_time = ending == Ending::out_of_time;
      if (!result_.last.outcome.passed() || result_.interrupted || result_.out_of_time) return false;
      has_longer_runs = has_longer_runs || (ending == Ending::step_limit && events >= bound);
      more = explorer.advance(ending);
      if (explorer.unsteady_role() != no_role) return report_unsteady(explorer.unsteady_role());
    }
    exhaustion_.has_longer_runs = has_longer_runs;
    return true;
  }

  void count(const RunResult& run) {
    constexpr double seconds_between_reports = 0.1;
    if (!options_.traces.empty())
      write_run_trace(options_.traces, result_.runs, simulation_.protocol(), result_.schedule.trace());
    gauge_.add_run(simulation_.coverage(), run.events);
    ++result_.runs;
    result_.runs_out_of_time += run.outcome.ending == Ending::out_of_time ? 1U : 0U;
    result_.events += run.events;
    result_.finished_runs += run.outcome.ending == Ending::finished ? 1U : 0U;
    result_.overflowed_runs += run.outcome.ending == Ending::overflow ? 1U : 0U;
    result_.interrupted_runs += run.outcome.ending == Ending::interrupted ? 1U : 0U;
    if (!options_.on_progress || !next_report_.passed()) return;
    options_.on_progress(result_.runs, result_.events);
    next_report_ = Deadline(seconds_between_reports);
  }

  bool report_unsteady(RoleId role) {
    result_.last.outcome = {
        .ending = Ending::nondeterministic, .role = role, .cause = {.kind = Cause::Kind::unsteady}};
    result_.last.trace = result_.schedule.trace();
    result_.last.index = result_.last.trace.size();
    return false;
  }

  const CampaignOptions& options_;
  Simulation simulation_;
  DepthGauge gauge_;
  CampaignResult result_;
  Exhaustion exhaustion_;
  Deadline next_report_{0.1};
};

}  // namespace

CampaignResult search_exhaustively(const Protocol& protocol, const CampaignOptions& options) {
  return ExhaustiveSearch(protocol, options).run();
}

}  // namespace parley
