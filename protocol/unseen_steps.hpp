#pragma once

#include "base/components.hpp"
#include "protocol/protocol.hpp"

#include <vector>

namespace parley {

/// The graph of the transitions that one role takes no part in, over the protocol's states. Guards are not looked
/// at.
///
/// A block splits the role if two of its branches have it. Its fork then counts as a step of the role's own, and
/// each branch is a graph apart. Any other block is passed unseen, through the role's one branch if it has one.
class UnseenSteps {
 public:
  UnseenSteps(const Protocol& protocol, RoleId role);

  [[nodiscard]] const Adjacency& successors() const { return successors_; }
  [[nodiscard]] bool is_own(const Transition& transition) const {
    return transition.involves(role_) || (transition.kind == Transition::Kind::fork && splits(transition.block));
  }
  /// The protocol ends here, or a branch of a block that splits the role.
  [[nodiscard]] bool is_end(const State& state) const;

  /// States of one component lead to each other unseen.
  [[nodiscard]] const Components& components() const { return components_; }
  /// The transition is unseen, and unseen steps lead back to it.
  [[nodiscard]] bool is_on_cycle(const Transition& transition) const {
    return !transition.involves(role_) && components_.of[transition.from] == components_.of[transition.to];
  }
  /// By state: zero or more unseen steps lead to it from one of `states`.
  [[nodiscard]] std::vector<bool> after(std::vector<StateId> states) const;
  /// By state: zero or more unseen steps lead from it to one of `states`.
  [[nodiscard]] std::vector<bool> before(std::vector<StateId> states) const;

 private:
  [[nodiscard]] bool splits(BlockId block) const { return block != no_block && own_branches_[block].size() > 1; }
  void add_step_of_block(const Transition& step);

  const Protocol& protocol_;
  RoleId role_;
  std::vector<std::vector<BranchId>> own_branches_;  // by block
  Adjacency successors_;
  Components components_;
};

/// Some block has the role in two of its branches.
bool is_split(const Protocol& protocol, RoleId role);

}  // namespace parley
