#include "simulator/campaign.hpp"

#include <thread>

#include "simulator/exhaustive/exhaustive.hpp"
#include "simulator/ranks/shared_campaign.hpp"
#include "simulator/replay/shrink.hpp"
#include "simulator/trace_folder.hpp"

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
  result.last_id = std::move(found.last_id);
  result.last = std::move(found.last);
  result.schedule = std::move(found.schedule);
  return result;
}

/// Work that was not done is no pass.
Outcome outcome_without_fault(const CampaignResult& result, const CampaignOptions& options) {
  const auto unknown = [](Cause cause) { return Outcome{.ending = Ending::limit, .cause = std::move(cause)}; };
  const std::uint64_t whole_runs = result.runs - result.interrupted_runs - result.runs_out_of_time;
  const std::uint64_t wanted_runs = options.only_run ? 1 : options.shard.size(options.runs);
  if (result.interrupted && (result.exhaustion || whole_runs < wanted_runs))
    return unknown({.kind = Cause::Kind::runs_called_off, .count = whole_runs});
  if (wanted_runs == 0) return {};  // a shard past the last run
  if (whole_runs == 0) return unknown({.kind = Cause::Kind::no_run_in_time});
  if (result.overflowed_runs == whole_runs) return unknown({.kind = Cause::Kind::every_run_overflowed});
  return {};
}

}  // namespace

const std::vector<std::string>& strategy_names() {
  static const std::vector<std::string> names{"mixed", "uniform", "pct", "starve", "exhaustive"};
  return names;
}

const std::vector<std::string>& value_range_names() {
  static const std::vector<std::string> names{"wide", "plain"};
  return names;
}

CampaignResult run_campaign(const Protocol& protocol, const CampaignOptions& options) {
  if (options.only_run &&
      (options.strategy == Strategy::exhaustive || options.shard.count > 1 || options.ranks != nullptr))
    throw Error(Error::Kind::error, "a single run is repeated without --shard, mpirun or --strategy exhaustive");
  if (!options.traces.empty()) make_trace_folder(options.traces);
  CampaignResult result = options.strategy == Strategy::exhaustive ? search_exhaustively(protocol, options)
                                                                   : sample_runs(protocol, options);
  if (options.ranks != nullptr && !options.ranks->is_first()) return result;
  if (result.last.outcome.passed()) result.last.outcome = outcome_without_fault(result, options);
  if (!result.last.outcome.failed()) return result;
  result.unshrunk_events = result.last.trace.size();
  if (result.last.outcome.ending == Ending::nondeterministic || result.last.repetition) return result;
  Counterexample best = confirm_and_shrink(
      protocol, options.implementations,
      {.failure = std::move(result.last), .schedule = std::move(result.schedule)}, options.shrink_seconds);
  result.last = std::move(best.failure);
  result.schedule = std::move(best.schedule);
  result.shrinking_was_stopped = best.shrinking_was_stopped && options.shrink_seconds > 0;
  return result;
}

}  // namespace parley
