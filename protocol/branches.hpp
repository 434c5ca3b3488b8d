#pragma once

#include "protocol/protocol.hpp"

#include <span>
#include <vector>

namespace parley {

/// What each branch of a protocol holds, with the blocks inside it. Guards are not evaluated. It is one of the
/// protocol's shared tables. Making it throws `PlacedError` if two branches of a block clash.
class Branches {
 public:
  struct Contents {
    /// These three are sorted, and left empty for the main branch.
    std::vector<RoleId> roles;
    std::vector<ActionId> actions;
    std::vector<std::uint32_t> writes;
    bool can_end = false;
    bool surely_can_end = false;  ///< whatever the registers hold
  };

  explicit Branches(const Protocol& protocol);

  [[nodiscard]] const Contents& operator[](BranchId branch) const { return contents_[branch]; }
  [[nodiscard]] bool has(BranchId branch, RoleId role) const;
  [[nodiscard]] std::vector<BranchId> branches_with(BlockId block, RoleId role) const;
  /// The one branch of the block that has the action, or `main_branch`.
  [[nodiscard]] BranchId branch_of(BlockId block, ActionId action) const;
  /// `inner` is `outer`, or lies within it.
  [[nodiscard]] bool is_within(BranchId inner, BranchId outer) const;
  /// A branch that runs beside the step's own has a message on the same channel.
  [[nodiscard]] bool shares_channel(const Transition& step) const { return shares_channel_[step.id]; }
  /// The messages with which a fork's branches can start, or just the step if it is a message.
  [[nodiscard]] std::vector<const Transition*> openers(const Transition& step) const;
  /// The two lie in different branches of one block.
  [[nodiscard]] bool are_concurrent(BranchId a, BranchId b) const;
  /// From the state its branch can end: by some values, and whatever the values.
  [[nodiscard]] bool can_end(StateId state) const { return can_end_[state]; }
  [[nodiscard]] bool surely_can_end(StateId state) const { return surely_can_end_[state]; }

 private:
  using Steps = std::vector<const Transition*>;

  void fill(BranchId branch, const Steps& steps);
  void compare_branches(BlockId block, const std::vector<Steps>& steps);
  void check_choices();

  void find_ends();

  const Protocol& protocol_;
  std::vector<Contents> contents_;
  std::vector<std::vector<std::pair<ActionId, BranchId>>> owners_;  // by block, sorted
  std::vector<bool> shares_channel_;

  std::vector<bool> can_end_;
  std::vector<bool> surely_can_end_;
};

}  // namespace parley
