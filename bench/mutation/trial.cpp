#include "bench/mutation/trial.hpp"

#include <algorithm>

#include "simulator/exhaustive/exhaustive.hpp"

namespace parley::bench {
namespace {

CampaignResult search(const Protocol& protocol, const Implementations& cast, std::uint64_t steps) {
  return search_exhaustively(protocol, {.runs = search_runs, .max_steps = steps, .implementations = cast});
}

CampaignResult fuzz(const Protocol& protocol, const Implementations& cast, Strategy strategy, std::uint64_t seed) {
  return run_campaign(protocol, {.seed = seed, .runs = fuzz_runs, .strategy = strategy, .implementations = cast});
}

/// A deadlock after n events may show only at a bound of n + 1, since a refused offer needs room too.
std::size_t shortest_failure(const Protocol& protocol, const Implementations& cast, std::size_t known) {
  for (std::size_t bound = 1; bound <= known; ++bound) {
    const CampaignResult result = search(protocol, cast, bound);
    if (result.last.outcome.failed()) return result.last.trace.size();
    if (!result.exhaustion->finished) return bound - 1;
  }
  return known;
}

}  // namespace

Trial try_mutant(const Protocol& protocol, const Mutation& mutation, std::uint64_t seed) {
  const Implementations cast{{mutation.role, mutant_of(protocol, mutation)}};
  Trial trial{mutation.kind, describe(protocol, mutation)};
  const CampaignResult truth = search(protocol, cast, search_steps);
  if (!truth.last.outcome.failed()) {
    if (truth.exhaustion->finished) trial.verdict = Trial::Verdict::harmless;
    return trial;
  }
  trial.verdict = Trial::Verdict::faulty;
  trial.shortest = shortest_failure(protocol, cast, truth.last.trace.size());
  for (std::size_t index = 0; index < strategies.size(); ++index) {
    const CampaignResult result = fuzz(protocol, cast, strategies[index], seed);
    // A mutant is deterministic, so a failure that does not repeat is parley's fault and no find.
    if (!result.last.outcome.failed() || result.last.outcome.ending == Ending::nondeterministic) continue;
    trial.finds[index] = {result.runs, result.last.trace.size()};
    // The search only samples values, so fuzzing may know better.
    trial.shortest = std::min(trial.shortest, result.last.trace.size());
  }
  return trial;
}

unsigned false_alarms(const Protocol& protocol, std::uint64_t seed) {
  Implementations cast;
  for (std::size_t role = 0; role < protocol.roles.size(); ++role)
    cast[static_cast<RoleId>(role)] = mutant_of(protocol, {});
  unsigned alarms = search(protocol, cast, search_steps).last.outcome.failed() ? 1 : 0;
  for (const Strategy strategy : strategies)
    alarms += fuzz(protocol, cast, strategy, seed).last.outcome.failed() ? 1U : 0U;
  return alarms;
}

}  // namespace parley::bench
