#include "simulator/verify.hpp"

#include "monitor/monitor.hpp"
#include "simulator/campaign.hpp"
#include "simulator/exhaustive/state_search.hpp"
#include "simulator/replay/replay.hpp"

#include <algorithm>

namespace parley {
namespace {

std::optional<Violation> violation_of(const RunResult& run) {
  if (run.outcome.ending != Ending::violation && run.outcome.ending != Ending::deadlock) return {};
  return Violation{
      .condition = run.outcome.ending == Ending::violation ? Condition::violation : Condition::deadlock,
      .role = run.outcome.role,
      .trace = run.trace};
}

void confirm_suspects(const Protocol& protocol, Verdict& verdict, const Deadline& deadline) {
  for (Violation& suspect : std::exchange(verdict.suspects, {})) {
    const auto is_alike = [&](const Violation& other) {
      return other.role == suspect.role && other.condition == suspect.condition;
    };
    if (std::ranges::any_of(verdict.violations, is_alike) || (deadline.passed() && !verdict.violations.empty()))
      continue;
    const RunResult run = perform(protocol, suspect.trace);
    if (run.outcome.ending == Ending::violation && run.trace == suspect.trace)
      verdict.violations.push_back(std::move(suspect));
  }
}

/// Where the search of all runs is too large or values count, a sample may still meet a fault.
std::optional<Violation> sample(const Protocol& protocol, const Deadline& deadline) {
  constexpr double most_seconds = 5;
  const double seconds = std::min(most_seconds, deadline.seconds_left() / 2);
  return violation_of(run_campaign(protocol, {.runs = 2'000,
                                              .max_steps = 200 + 4 * protocol.transitions.size(),
                                              .shrink_seconds = seconds / 2,
                                              .values = ValueRange::plain,
                                              .seconds = seconds})
                          .last);
}

void search_runs(const Protocol& protocol, Verdict& verdict, const Deadline& deadline) {
  constexpr std::size_t few_states = 20'000;
  const auto settles = [&](std::size_t most_states) {
    if (protocol.has_data) return false;
    const StateSearch search = search_states(protocol, most_states, deadline);
    if (search.is_finished) verdict.open.reset();
    if (auto found = search.fault ? violation_of(perform(protocol, *search.fault)) : std::nullopt)
      verdict.violations.push_back(std::move(*found));
    return search.is_finished || !verdict.violations.empty();
  };
  if (settles(few_states)) return;
  if (std::optional<Violation> found = sample(protocol, deadline))
    return verdict.violations.push_back(std::move(*found));
  settles(limits::searched_states);
}

}  // namespace

RunResult perform(const Protocol& protocol, const Trace& trace) {
  Simulation simulation(protocol, make_cast(protocol));
  Schedule schedule;
  std::ranges::transform(trace, std::back_inserter(schedule.decisions), Decision::of);
  Schedule taken;
  return follow(simulation, schedule, Afterwards::stop, trace.size(), taken);
}

Verdict verify(const Protocol& protocol, double timeout_seconds) {
  const Deadline deadline(timeout_seconds);
  Verdict verdict = decide(protocol, timeout_seconds);
  if (verdict.failure) {
    // The monitor names the same event as it would in a log.
    RunResult judged = monitor_trace(protocol, verdict.failure->trace);
    if (judged.outcome.ending == Ending::assertion) verdict.failure = std::move(judged);
  }
  if (protocol.blocks.empty() || !verdict.open) return verdict;
  const Question::Kind question = verdict.open->question.kind;
  if (question == Question::Kind::well_formedness || (question == Question::Kind::none && verdict.suspects.empty()))
    return verdict;
  confirm_suspects(protocol, verdict, deadline);
  if (verdict.violations.empty() && !deadline.passed()) search_runs(protocol, verdict, deadline);
  return verdict;
}

}  // namespace parley
