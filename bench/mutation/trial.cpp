#include "bench/mutation/trial.hpp"

#include <algorithm>

#include "simulator/exhaustive/exhaustive.hpp"

namespace parley::bench {
namespace {

CampaignResult search(const Protocol& protocol, const Implementations& cast, std::uint64_t steps) {
  return search_exhaustively(protocol, {.runs = search_runs, .max_steps = steps, .implementations = cast});
}

CampaignResult fuzz(const Protocol& protocol, const Implementations& cast, Strategy strategy, std::uint64_t seed,
                    unsigned visit = 1) {
  // The usual limit, unless the visit could lie past it. A round has at most two events for each state.
  const std::uint64_t steps =
      std::max<std::uint64_t>(CampaignOptions().max_steps, 5 * visit * protocol.states.size() / 2);
  return run_campaign(protocol, {.seed = seed,
                                 .runs = fuzz_runs,
                                 .max_steps = steps,
                                 .strategy = strategy,
                                 .implementations = cast,
                                 .shrink_seconds = strategy == strategies.front() ? shrink_seconds : 0});
}

/// A mutant is deterministic, so a failure that does not repeat is parley's fault and no find.
bool is_find(const CampaignResult& result) {
  return result.last.outcome.failed() && result.last.outcome.ending != Ending::nondeterministic;
}

/// A deadlock after n events may show only at a bound of n + 1, since a refused offer needs room too.
std::optional<std::size_t> shortest_failure(const Protocol& protocol, const Implementations& cast,
                                            std::size_t known) {
  for (std::size_t bound = 1; bound <= known; ++bound) {
    const CampaignResult result = search(protocol, cast, bound);
    if (is_find(result)) return result.last.trace.size();
    if (!result.exhaustion->finished) return {};
  }
  return known;
}

}  // namespace

Trial try_mutant(const Protocol& protocol, const Mutation& mutation, std::uint64_t seed) {
  const Implementations cast{{mutation.role, mutant_of(protocol, mutation)}};
  Trial trial{.kind = mutation.kind, .visit = mutation.visit, .name = describe(protocol, mutation)};
  const CampaignResult exhaustive = search(protocol, cast, search_steps);
  if (is_find(exhaustive)) {
    trial.verdict = Trial::Verdict::faulty;
    trial.shortest = shortest_failure(protocol, cast, exhaustive.last.trace.size());
  } else if (exhaustive.exhaustion->finished && !exhaustive.exhaustion->has_longer_runs && !protocol.has_data &&
             mutation.oddity == nullptr) {
    trial.verdict = Trial::Verdict::harmless;  // no value matters here, so the search was complete
    return trial;
  }
  for (std::size_t index = 0; index < strategies.size(); ++index) {
    const CampaignResult result =
        fuzz(protocol, cast, strategies[index], seed + index * other_seeds, mutation.visit);
    if (!is_find(result)) continue;
    trial.verdict = Trial::Verdict::faulty;
    trial.finds[index] = {.runs = result.runs, .shrunk_events = result.last.trace.size()};
  }

  return trial;
}

unsigned false_alarms(const Protocol& protocol, std::uint64_t seed) {
  unsigned alarms = 0;
  for (std::size_t index = 0; index < protocol.roles.size(); ++index) {
    const auto role = static_cast<RoleId>(index);
    const Implementations cast{{role, mutant_of(protocol, {.role = role})}};
    alarms += search(protocol, cast, search_steps).last.outcome.failed() ? 1U : 0U;
    alarms += fuzz(protocol, cast, strategies.front(), seed).last.outcome.failed() ? 1U : 0U;
  }
  return alarms;
}

}  // namespace parley::bench
