#pragma once

#include "protocol/guard/invert.hpp"
#include "protocol/protocol.hpp"

/// The questions that a run may put to the solver. Each is answered in a process of its own, within seconds,
/// and the same question always gets the same answer.
namespace parley {

struct Solution {
  enum class Answer : std::uint8_t {
    none,
    found,
    too_large,  ///< there are values, but none were found that fit in 64 bits
    unknown,
  };
  Answer answer = Answer::unknown;
  Values values;
};

/// Values for `unknowns`, which are all the variables of `conditions`.
Solution solve_conditions(const std::vector<ExprPtr>& conditions, const std::vector<Slot>& unknowns);

/// Some runs of a protocol, as a graph whose edges are its transitions.
struct RunGraph {
  struct Start {
    std::uint32_t node;
    Values registers;  ///< an unknown one holds anything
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

}  // namespace parley
