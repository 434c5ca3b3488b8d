#pragma once

#include "protocol/guard/invert.hpp"
#include "protocol/protocol.hpp"
#include "solver/invariants.hpp"

/// The questions that a run may put to the solver. A process that is kept for the protocol answers them, and is
/// killed if it takes more than seconds. Its earlier questions do not change the values that it gives.
namespace parley {

struct Solution {
  enum class Answer : std::uint8_t {
    unknown,  ///< first, so that an answer which was never set is no verdict
    none,
    found,
    too_large,  ///< there are values, but none were found that fit in 64 bits
  };
  Answer answer = Answer::unknown;
  Values values;
};

/// Values for `unknowns`, which are all the variables of `conditions`.
Solution solve_conditions(const Protocol& protocol, const std::vector<ExprPtr>& conditions,
                          const std::vector<Slot>& unknowns);

/// Some runs of a protocol, as a graph whose edges are its transitions.
struct RunGraph {
  struct Start {
    std::uint32_t node;
    Values registers;  ///< an unknown one holds anything that `condition` allows
    ExprPtr condition;
  };
  struct Edge {
    std::uint32_t from;
    std::uint32_t to;
    TransitionId transition;          ///< `no_transition` for an edge that does nothing
    const Values* payload = nullptr;  ///< null for any
    ExprPtr demand;                   ///< on the payload, and the registers before the step
  };

  std::uint32_t nodes = 1;  ///< node 0 is the goal
  std::vector<Start> starts;
  std::vector<Edge> edges;
};

enum class Wanted : std::uint8_t {
  answer,
  registers,  ///< also the registers before the run's last step, which takes a whole run with values
};

/// Whether a run leads to the goal.
Solution find_run(const Protocol& protocol, const RunGraph& graph, Wanted wanted);

/// For each of the nodes `ends` that a run gets to, just the registers that it can have there, as far as a guard
/// may still read them. Nothing if no short conditions say that.
std::optional<std::vector<RunGraph::Start>> summarise_runs(const Protocol& protocol, const RunGraph& graph,
                                                           const std::vector<std::uint32_t>& ends);

/// A shared table: what the solver proves of all runs, asked once. It is what it found in time.
struct ProvedFacts {
  explicit ProvedFacts(const Protocol& protocol);

  Invariants invariants;
  std::vector<std::vector<bool>> loops_end;  ///< by role, as `unseen_loops_end` says
};

/// How many of these questions this process has asked.
std::uint64_t solver_calls();

}  // namespace parley
