#include "simulator/replay/shrink.hpp"

#include <algorithm>
#include <utility>

#include "base/process/interrupt.hpp"
#include "simulator/replay/edits.hpp"
#include "simulator/replay/replay.hpp"
#include "simulator/wire/wired_play.hpp"

namespace parley {
namespace {

bool must_stop(const Deadline& deadline) { return deadline.passed() || interrupt_requested(); }

bool is_fault_of_program(Ending kind) {
  return kind == Ending::crash || kind == Ending::timeout || kind == Ending::bad_output;
}

/// What `candidate` leads to, if that is the same failure as `original` and simpler.
std::optional<Counterexample> try_once(Simulation& simulation, const Counterexample& original,
                                       const Schedule& candidate) {
  for (const Afterwards afterwards : {Afterwards::go_on, Afterwards::stop}) {
    Schedule taken;
    RunResult run = follow(simulation, candidate, afterwards, original.failure.trace.size() + 1, taken);
    if (is_same_failure(run, original.failure) && is_simpler(taken, original.schedule))
      return Counterexample{std::move(run), std::move(taken)};
    // A shorter run can fail only if this one does, and differ only if this one went past the candidate's end.
    if (!run.outcome.failed() || taken.decisions.size() <= candidate.decisions.size()) break;
  }
  return {};
}

std::optional<Counterexample> try_simpler(Simulation& simulation, const Counterexample& original,
                                          const Schedule& candidate) {
  std::optional<Counterexample> simpler;
  for (unsigned tries = original.tries; tries > 0 && !simpler; --tries)
    simpler = try_once(simulation, original, candidate);
  if (simpler) simpler->tries = original.tries;
  return simpler;
}

/// Takes every edit of one kind that helps. After one it goes on from the same place in the new list, since the
/// edits before that have mostly been tried. True if the run became shorter.
bool apply_pass(Simulation& simulation, Counterexample& best, EditKind kind, const Deadline& deadline,
                bool& improved) {
  const std::size_t length_before = best.schedule.decisions.size();
  std::vector<ScheduleEdit> edits = edits_of(kind, best.schedule);
  for (std::size_t index = 0; index < edits.size() && !must_stop(deadline);) {
    Schedule candidate = best.schedule;
    edits[index](candidate.decisions);
    std::optional<Counterexample> simpler =
        candidate.decisions == best.schedule.decisions ? std::nullopt : try_simpler(simulation, best, candidate);
    if (!simpler) {
      ++index;
      continue;
    }
    const bool much_shorter = 4 * simpler->schedule.decisions.size() < 3 * best.schedule.decisions.size();
    best = std::move(*simpler);
    improved = true;
    if (much_shorter) break;
    edits = edits_of(kind, best.schedule);
  }
  return best.schedule.decisions.size() < length_before;
}

/// A run that has become shorter goes back to the bold edits.
void apply_edits(Simulation& simulation, Counterexample& best, const Deadline& deadline) {
  for (bool improved = true; std::exchange(improved, false);) {
    for (std::size_t kind = 0; kind < edit_kind_count && !must_stop(deadline); ++kind) {
      if (apply_pass(simulation, best, static_cast<EditKind>(kind), deadline, improved)) break;
    }
  }
}

/// Edits stay near the run that was found. A shorter failure may lie on another branch altogether.
bool find_shorter_run(Simulation& simulation, Counterexample& best, Random& seeds, const Deadline& deadline) {
  constexpr int attempts = 150;
  constexpr int cost_of_a_restart = 30;  // in attempts: a program that has failed must be started again
  const std::uint64_t length = best.failure.trace.size();
  const std::unique_ptr<Scheduler> scheduler = make_pct_scheduler(simulation.cast().size(), length + 1);
  for (int attempt = 0; attempt < attempts && length > 1 && !must_stop(deadline); ++attempt) {
    scheduler->begin(seeds.next());
    RandomChooser chooser(seeds.next());
    Schedule tried;
    const RunResult run = simulation.run(best.schedule.seed, *scheduler, chooser, length, &tried);
    if (is_fault_of_program(run.outcome.ending)) attempt += cost_of_a_restart;
    if (run.trace.size() >= length || !is_same_failure(run, best.failure)) continue;
    if (std::optional<Counterexample> simpler = try_simpler(simulation, best, tried)) {
      best = std::move(*simpler);
      return true;
    }
  }
  return false;
}

struct Repeat {
  Schedule schedule;
  RunResult run;

  Repeat(Simulation& simulation, const Counterexample& found)
      : run(follow(simulation, found.schedule, Afterwards::stop, UINT64_MAX, schedule)) {}
  [[nodiscard]] bool matches(const RunResult& failure) const {
    return is_same_failure(run, failure) && run.trace == failure.trace;
  }
};

RunResult as_unrepeated(RunResult failure, const Repeat& repeat) {
  const Trace again = repeat.schedule.trace();
  const auto [first, second] = std::ranges::mismatch(failure.trace, again);
  Repetition& repetition = failure.repetition.emplace();
  repetition.first = failure.outcome.ending;
  // Time is no part of a program's behaviour: one that was slow once is not nondeterministic.
  if (repetition.first != Ending::timeout || first != failure.trace.end())
    failure.outcome.ending = Ending::nondeterministic;
  repetition.second = repeat.run.outcome.ending;
  repetition.index = static_cast<std::uint64_t>(first - failure.trace.begin());
  if (first != failure.trace.end()) repetition.first_event = *first;
  if (second != again.end()) repetition.second_event = *second;
  failure.allowed.clear();
  return failure;
}

/// False if it never came back.
bool count_recurrence(Simulation& simulation, Counterexample& found) {
  Schedule taken;
  const RunResult again = follow_often(simulation, found.schedule, taken, &found.failure);
  found.failure.recurrence = again.recurrence;
  const bool came_back = again.recurrence && again.recurrence->came_back > 0;
  if (came_back && again.outcome.ending == Ending::timeout)
    found.failure.outcome = again.outcome;  // with the full wait
  return came_back;
}

/// A reset that fails, now that the programs have, must not take the failure with it.
Counterexample confirm_and_shrink_on_a_wire(Simulation& simulation, Counterexample found, double seconds) try {
  if (!count_recurrence(simulation, found) || seconds == 0) return found;
  const Recurrence recurrence = found.failure.recurrence.value_or(Recurrence());
  found.tries = recurrence.came_back == recurrence.tries ? 2 : 4;
  simulation.wired()->hurry_towards(&found.failure);
  Counterexample shrunk = shrink(simulation, found, simulation.deadline.emplace(seconds));
  simulation.deadline.reset();
  simulation.wired()->hurry_towards(nullptr);
  found.shrinking_was_stopped = shrunk.shrinking_was_stopped;
  if (shrunk.schedule.decisions == found.schedule.decisions || interrupt_requested()) return found;
  return count_recurrence(simulation, shrunk) ? shrunk : found;
} catch (const Error&) {
  return found;
}

}  // namespace

Counterexample shrink(Simulation& simulation, Counterexample found, const Deadline& deadline) {
  Random seeds(found.schedule.seed);
  // A run on a wire is slow, so the edit that helps most often comes first.
  if (bool improved = false; simulation.wired() != nullptr)
    apply_pass(simulation, found, EditKind::columns, deadline, improved);
  do apply_edits(simulation, found, deadline);
  while (find_shorter_run(simulation, found, seeds, deadline));
  found.shrinking_was_stopped = must_stop(deadline);
  return found;
}

Counterexample confirm_and_shrink(const Protocol& protocol, const Implementations& implementations,
                                  Counterexample found, double seconds) {
  const Deadline deadline(seconds);
  Counterexample shrunk;
  {
    Simulation simulation(protocol, make_cast(protocol, implementations));
    if (simulation.wired() != nullptr) return confirm_and_shrink_on_a_wire(simulation, std::move(found), seconds);
    Repeat repeat(simulation, found);
    if (interrupt_requested()) return found;
    if (!repeat.matches(found.failure))
      return {as_unrepeated(std::move(found.failure), repeat), std::move(found.schedule)};
    found.schedule = std::move(repeat.schedule);
    shrunk = shrink(simulation, found, deadline);
  }
  if (implementations.empty() || shrunk.schedule.decisions == found.schedule.decisions) return shrunk;
  // A program that keeps something between runs may have misled the shrinking.
  Simulation fresh(protocol, make_cast(protocol, implementations));
  return Repeat(fresh, shrunk).matches(shrunk.failure) ? shrunk : found;
}

}  // namespace parley
