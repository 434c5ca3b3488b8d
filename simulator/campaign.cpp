#include "simulator/campaign.hpp"

#include <thread>

#include "simulator/exhaustive/exhaustive.hpp"
#include "simulator/ranks/shared_campaign.hpp"
#include "simulator/replay/shrink.hpp"

namespace parley {

namespace {

RunPool::Harvest run_alone(const Protocol& protocol, const CampaignOptions& options) {
  RunPool pool(protocol, options, {});
  {
    std::vector<std::jthread> threads;
    for (unsigned job = 1; job < options.jobs && job < options.runs; ++job)
      threads.emplace_back([&] { pool.work(); });
    pool.work();
  }
  return pool.harvest();
}

CampaignResult sample_runs(const Protocol& protocol, const CampaignOptions& options) {
  RunPool::Harvest found =
      options.ranks == nullptr ? run_alone(protocol, options) : run_among_ranks(protocol, options);
  if (options.ranks != nullptr && !options.ranks->is_first()) return {};
  CampaignResult result = found.tally.result();
  result.runs_before = options.shard.begin(options.runs);
  result.last = std::move(found.last);
  result.schedule = std::move(found.schedule);
  return result;
}

/// Work that was not done is no pass.
Outcome outcome_without_fault(const CampaignResult& result, const CampaignOptions& options) {
  const std::uint64_t whole_runs = result.runs - result.interrupted_runs;
  if (result.interrupted && (result.exhaustion || whole_runs < options.shard.size(options.runs)))
    return {.ending = Ending::limit, .cause = {.kind = Cause::Kind::runs_called_off, .count = whole_runs}};
  if (result.runs > 0 && result.overflowed_runs == result.runs)
    return {.ending = Ending::limit, .cause = {.kind = Cause::Kind::every_run_overflowed}};
  return {};
}

}  // namespace

const std::vector<std::string>& strategy_names() {
  static const std::vector<std::string> names{"mixed", "uniform", "pct", "starve", "exhaustive"};
  return names;
}

CampaignResult run_campaign(const Protocol& protocol, const CampaignOptions& options) {
  CampaignResult result = options.strategy == Strategy::exhaustive ? search_exhaustively(protocol, options)
                                                                   : sample_runs(protocol, options);
  if (result.last.outcome.passed()) result.last.outcome = outcome_without_fault(result, options);
  if (!result.last.outcome.failed()) return result;
  result.unshrunk_events = result.last.trace.size();
  if (result.last.outcome.ending == Ending::nondeterministic || result.last.repetition) return result;
  Counterexample best = confirm_and_shrink(
      protocol, options.implementations,
      {.failure = std::move(result.last), .schedule = std::move(result.schedule)}, options.shrink_seconds);
  result.last = std::move(best.failure);
  result.schedule = std::move(best.schedule);
  return result;
}

}  // namespace parley
