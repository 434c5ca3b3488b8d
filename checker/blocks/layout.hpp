#pragma once

#include "protocol/protocol.hpp"

#include <optional>
#include <vector>

namespace parley {

/// A protocol with the branches of each block written one after another. It has no blocks, and is about as large.
struct Layout {
  /// Without the steps that were added.
  [[nodiscard]] Path original(const Path& path) const;

  Protocol protocol;
  std::vector<TransitionId> transition_origins;  ///< `no_transition` for one that was added
  std::vector<StateId> state_origins;
};

/// What the writers of layouts share: it copies branches, and leaves the blocks to its subclass.
class LayoutWriter {
 public:
  explicit LayoutWriter(const Protocol& original);
  LayoutWriter(const LayoutWriter&) = delete;
  LayoutWriter& operator=(const LayoutWriter&) = delete;
  virtual ~LayoutWriter() = default;

  Layout write() &&;

 protected:
  /// Writes the block's branches between two states of the layout.
  virtual void write_block(const Transition& fork, StateId start, StateId end) = 0;
  /// May change the copy of a step.
  virtual void adapt(Transition& /*copy*/) {}

  /// The state at which its copy ends. That has no way out yet.
  StateId write_branch(BranchId branch, StateId start);
  StateId add_state(StateId origin);
  /// Leads to a new state, or to `to`.
  StateId add_step(StateId from, Transition step, std::optional<StateId> to = {});
  /// A silent step that does nothing, and has no origin.
  [[nodiscard]] Transition skip() const;
  void set_final(StateId state) { layout_.protocol.states[state].final = true; }
  RoleId add_role();

  const Protocol& original_;
  /// An added role that nothing blocks.
  RoleId nobody_ = no_role;

 private:
  StateId copy_branch(BranchId branch, std::optional<StateId> end);

  Layout layout_;
  SignatureId no_payload_;
};

/// Its runs are the complete ones of the protocol, and their beginnings.
Layout layout_in_order(const Protocol& protocol);
/// It reaches each state with the same registers as the protocol does, apart from those that other branches set.
Layout layout_of_all_states(const Protocol& protocol);

}  // namespace parley
