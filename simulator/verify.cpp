#include "simulator/verify.hpp"

#include "base/sorted.hpp"
#include "checker/finite/finite.hpp"
#include "checker/shape.hpp"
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

/// The checker's run has both sends, and the first may be a fault already. On the way, another mailbox may have had
/// its race, which is then the one to show.
void cut_races_at_their_fault(const Protocol& protocol, std::vector<Violation>& violations) {
  for (Violation& each : violations) {
    if (each.condition != Condition::mailbox_race) continue;
    const RunResult judged = monitor_trace(protocol, each.trace);
    if (judged.outcome.ending == Ending::violation) each.trace = judged.trace;
  }
  const auto shows_another = [](const Violation& each) {
    return each.condition == Condition::mailbox_race && each.trace.back().to != each.role;
  };
  if (!std::ranges::all_of(violations, shows_another)) std::erase_if(violations, shows_another);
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

std::optional<RoleId> role_that_holds_back(const Protocol& protocol) {
  constexpr std::size_t most_transitions = 2'000;
  constexpr std::size_t most_to_explore = 24;
  constexpr std::size_t few_states = 500;
  constexpr double seconds = 0.2;
  if (!protocol.network.is_default() || !contains(has_several_senders(protocol), true) ||
      protocol.transitions.size() > (protocol.is_concurrent() ? most_to_explore : most_transitions))
    return {};
  const Protocol boxed = protocol.on({.kind = Network::Kind::mailbox});
  if (protocol.is_concurrent()) {
    const std::optional<Trace> fault =
        protocol.has_data ? std::nullopt : search_states(boxed, few_states, Deadline(seconds)).fault;
    const RunResult run = fault ? perform(boxed, *fault) : RunResult();
    return run.outcome.cause.kind == Cause::Kind::out_of_turn ? std::optional(run.outcome.cause.peer)
                                                              : std::nullopt;
  }
  for (const Violation& race : find_races(boxed, Deadline(seconds)).violations) {
    // Guards were not looked at. In a well-formed protocol they cannot bar the only way out of a state.
    const auto is_open = [&](const Step& step) {
      const Transition& way = protocol.transitions[step.transition];
      return !way.has_conditions() || protocol.leaving(way.from).size() == 1;
    };
    if (std::ranges::all_of(race.actual, is_open) && is_open(*race.due) &&
        std::ranges::all_of(race.assumed, is_open))
      return race.role;
  }
  return {};
}

Verdict verify(const Protocol& protocol, double timeout_seconds) {
  if (protocol.network.arrivals) return verify(protocol.on({}), timeout_seconds);
  const Deadline deadline(timeout_seconds);
  Verdict verdict = decide(protocol, timeout_seconds);
  cut_races_at_their_fault(protocol, verdict.violations);
  if (verdict.failure) {
    // The monitor names the same event as it would in a log.
    RunResult judged = monitor_trace(protocol, verdict.failure->trace);
    if (judged.outcome.ending == Ending::assertion) verdict.failure = std::move(judged);
  }
  if (!verdict.open) return verdict;
  const Question::Kind question = verdict.open->question.kind;
  if (protocol.blocks.empty() && question != Question::Kind::network) return verdict;
  if (question == Question::Kind::well_formedness || (question == Question::Kind::none && verdict.suspects.empty()))
    return verdict;
  confirm_suspects(protocol, verdict, deadline);
  if (verdict.violations.empty() && !deadline.passed()) search_runs(protocol, verdict, deadline);
  return verdict;
}

}  // namespace parley
