#pragma once

#include <vector>

#include "protocol/protocol.hpp"

namespace parley {

/// A role's canonical machine, minimised. State 0 is the first.
struct Machine {
  struct Edge {
    std::uint32_t to = 0;
    /// The protocol's transitions that this edge stands for, sorted. They have one sender, receiver,
    /// signature and guard, so the first serves to show it.
    std::vector<TransitionId> transitions;
    /// With data: the role may have to ask the solver before it takes this edge.
    bool needs_solver = false;
  };
  struct LocalState {
    bool final = false;
    std::vector<Edge> edges;
    /// With data: the registers whose values the role knows here.
    std::vector<std::uint32_t> known_registers;
  };

  RoleId role = 0;
  std::vector<LocalState> states;
};

/// The protocol must be well-formed. Throws `Error` of kind `limit` if the machine is too large.
Machine synthesise(const Protocol& protocol, RoleId role);

}  // namespace parley
