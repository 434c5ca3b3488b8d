#pragma once

#include "base/deadline.hpp"
#include "simulator/replay/replay.hpp"

namespace parley {

/// A failure with the decisions that lead to it.
struct Counterexample {
  RunResult failure;
  Schedule schedule;
  unsigned tries = 1;                  ///< that a simpler schedule gets to fail again
  bool shrinking_was_stopped = false;  ///< by the time, or an interrupt
};

/// Shrinks schedule, choices and values together, until nothing helps or the time is up.
Counterexample shrink(Simulation& simulation, Counterexample found, const Deadline& deadline);

/// Runs a failure again with fresh actors, and shrinks it. One that does not repeat becomes `nondeterministic`,
/// unless it is on a wire.
Counterexample confirm_and_shrink(const Protocol& protocol, const Implementations& implementations,
                                  Counterexample found, double seconds);

}  // namespace parley
