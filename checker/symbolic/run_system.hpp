#pragma once

#include "solver/invariants.hpp"
#include "solver/system.hpp"

namespace parley {

/// A protocol as a system. Its first nodes are the states and its first edges the transitions, by their numbers.
/// Then comes the edge from `start`, which sets the registers. No edge enters `goal` yet.
struct RunSystem : System {
  /// The invariants, if there are any, strengthen the guards.
  RunSystem(SmtContext& smt, const Protocol& protocol, const Invariants& invariants = {});

  std::uint32_t start;
  std::uint32_t goal;
};

}  // namespace parley
