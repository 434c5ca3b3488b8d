#pragma once

#include "protocol/protocol.hpp"

#include <vector>

namespace parley {

/// A role's canonical machine, minimised. State 0 is the first. A block that splits the role is one edge, and
/// each of the role's branches in it is a machine of its own among the same states.
struct Machine {
  struct Edge {
    std::uint32_t to = 0;
    /// The protocol's transitions that this edge stands for, sorted. They have one sender, receiver,
    /// signature and guard, so the first serves to show it.
    std::vector<TransitionId> transitions;
    /// With data: the role may have to ask the solver before it takes this edge.
    bool needs_solver = false;
    /// Of a block: the first state of each of the role's branches. It goes on at `to` when all are in a final one.
    std::vector<std::uint32_t> starts;
  };
  struct LocalState {
    bool final = false;
    std::vector<Edge> edges;
    /// With data: those of `slots` whose values the role knows here.
    std::vector<std::uint32_t> known_slots;
    BranchId branch = main_branch;
  };

  RoleId role = 0;
  std::vector<LocalState> states;
  /// With data: the registers, and then the expressions over them that the role might know.
  std::vector<ExprPtr> slots;

  /// The known registers, or the known expressions that say more than those.
  enum class Known : std::uint8_t { registers, expressions };
  [[nodiscard]] std::vector<std::string> known_in(const LocalState& state, Known kind) const;
};

/// Whether its machines say what a role knows, and where it may need the solver.
inline bool is_annotated(const Protocol& protocol) { return protocol.has_data && protocol.blocks.empty(); }

/// The protocol must be well-formed. Throws `Error` of kind `limit` if the machine is too large.
Machine synthesise(const Protocol& protocol, RoleId role);
/// The same with every interleaving of the role's branches written out, for a protocol without data.
Machine synthesise_flat(const Protocol& protocol, RoleId role);

}  // namespace parley
