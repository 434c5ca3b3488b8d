#pragma once

#include "base/deadline.hpp"
#include "simulator/simulation.hpp"

namespace parley {

/// A failure with the decisions that lead to it.
struct Counterexample {
  RunResult failure;
  Schedule schedule;
  bool shrinking_was_stopped = false;  ///< by the time, or an interrupt
};

/// Both fail, with the same kind, blamed on the same role.
bool is_same_failure(const RunResult& a, const RunResult& b);

/// Shrinks schedule, choices and values together, until nothing helps or the time is up.
Counterexample shrink(Simulation& simulation, Counterexample found, const Deadline& deadline);

/// Runs a failure again with fresh actors, and shrinks it. One that does not repeat becomes `nondeterministic`.
Counterexample confirm_and_shrink(const Protocol& protocol, const Implementations& implementations,
                                  Counterexample found, double seconds);

}  // namespace parley
