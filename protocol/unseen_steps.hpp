#pragma once

#include "base/components.hpp"
#include "protocol/protocol.hpp"

namespace parley {

/// The graph of the transitions that one role takes no part in, over the protocol's states. Guards are not looked
/// at.
class UnseenSteps {
 public:
  UnseenSteps(const Protocol& protocol, RoleId role);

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
  RoleId role_;
  Adjacency successors_;
  Components components_;
};

}  // namespace parley
