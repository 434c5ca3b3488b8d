#include "checker/blocks/role_layout.hpp"

#include "base/sorted.hpp"
#include "protocol/branches.hpp"
#include "protocol/unfolding/plan.hpp"

#include <algorithm>
#include <map>
#include <unordered_set>

// A role that is in several branches of a block is treated as one helper for each, which it starts and waits for.
// So it must know when it enters the block and when each branch is over. Two marks say that: steps that are up to
// the role and that nobody else sees, written as time-outs on an added role. The conditions then demand of them
// what they demand of a send. The branch in focus comes first, so that it learns nothing from the others.
//
// For the availability walk, a role has a lane in each of its branches. A lane is blocked from the fork on if its
// role is, and blocks its role at the join. So being blocked in one branch does not carry over to the next.
namespace parley {
namespace {

class RoleLayoutWriter final : public LayoutWriter {
 public:
  RoleLayoutWriter(const Protocol& protocol, RoleId role, BranchId focus)
      : LayoutWriter(protocol),
        branches_(protocol.table<Branches>()),
        role_(role),
        focus_(focus),
        successors_(protocol.successors()),
        first_mark_(static_cast<ActionId>(2 * protocol.transitions.size())) {
    Adjacency predecessors(successors_.size());
    for (StateId from = 0; from < successors_.size(); ++from) {
      for (const StateId to : successors_[from]) predecessors[to].push_back(from);
    }
    std::vector<StateId> acting;
    std::vector<RoleId> senders;
    for (const Transition& step : protocol.transitions) {
      if (step.involves(role)) acting.push_back(step.from);
      if (step.receiver == role) senders.push_back(step.sender);
    }
    acts_later_ = reachable_from(predecessors, std::move(acting));
    sort_unique(senders);
    // With one sender there is no walk.
    for (RoleId each = 0; senders.size() > 1 && each < protocol.roles.size(); ++each) lanes_.push_back(each);
  }

 private:
  /// Pairs of a role and its lane.
  using Lanes = std::vector<std::pair<RoleId, RoleId>>;

  [[nodiscard]] Transition marked(Transition step, std::size_t number) const {
    step.kind = Transition::Kind::timeout;
    step.sender = nobody_;
    step.receiver = role_;
    step.action = step.receivers_action = first_mark_ + static_cast<ActionId>(number);
    return step;
  }
  [[nodiscard]] std::size_t entry_mark(const Transition& fork) const {
    return original_.branches.size() + fork.block;
  }

  [[nodiscard]] bool is_chosen_by_role(const Transition& fork) const {
    return original_.leaving(fork.from).size() > 1 && branches_.openers(fork).front()->sender == role_;
  }

  void adapt(Transition& copy) override {
    if (copy.kind == Transition::Kind::fork && is_chosen_by_role(copy))
      copy = marked(copy, entry_mark(copy));
    else if (!copy.is_silent() && !lanes_.empty())
      copy.lanes = {lanes_[copy.sender], lanes_[copy.receiver]};
  }

  /// The role's part always starts with a message that it takes nowhere else, and so needs no mark to tell it
  /// that it is in the block.
  [[nodiscard]] bool announces_itself(BranchId branch) const {
    const UnfoldingPlan& plan = original_.table<UnfoldingPlan>();
    const auto is_inside = [&](BranchId other) { return branches_.is_within(other, branch); };
    std::vector<StateId> open{original_.branches[branch].entry};
    std::unordered_set<StateId> seen{open.front()};
    const auto visit = [&](StateId state) {
      if (seen.insert(state).second) open.push_back(state);
    };
    while (!open.empty()) {
      const StateId state = open.back();
      open.pop_back();
      if (original_.states[state].final && original_.states[state].branch == branch) return false;
      if (original_.states[state].final) visit(successors_[state].front());
      for (const Transition& step : original_.leaving(state)) {
        if (step.is_up_to(role_) ||
            (step.involves(role_) && !std::ranges::all_of(plan.branches_with[step.action], is_inside)))
          return false;
        if (step.kind != Transition::Kind::fork && !step.involves(role_)) visit(step.to);
        if (step.kind != Transition::Kind::fork) continue;
        for (const BranchId inner : original_.blocks[step.block].branches) visit(original_.branches[inner].entry);
      }
    }
    return true;
  }

  /// By branch. A lane serves again in a later block: if it is still blocked then, so is its role.
  std::map<BranchId, Lanes> lanes_in(const std::vector<BranchId>& branches) {
    std::map<RoleId, std::vector<BranchId>> uses;
    for (const BranchId branch : lanes_.empty() ? std::vector<BranchId>() : branches) {
      for (const RoleId role : branches_[branch].roles) uses[role].push_back(branch);
    }
    std::map<BranchId, Lanes> lanes;
    for (const auto& [role, own] : uses) {
      std::vector<RoleId>& inner = inner_lanes_[lanes_[role]];
      for (std::size_t i = 0; own.size() > 1 && i < own.size(); ++i) {
        if (i == inner.size()) inner.push_back(add_role());
        lanes[own[i]].emplace_back(role, inner[i]);
      }
    }
    return lanes;
  }

  StateId link_lanes(StateId at, const std::map<BranchId, Lanes>& lanes, Transition::Kind end_of_block) {
    for (const auto& [branch, own] : lanes) {
      for (const auto& [role, lane] : own) {
        Transition step = skip();
        step.lanes =
            end_of_block == Transition::Kind::fork ? Blocking{lanes_[role], lane} : Blocking{lane, lanes_[role]};
        at = add_step(at, std::move(step));
      }
    }
    return at;
  }

  void write_block(const Transition& fork, StateId start, StateId end) override {
    const std::vector<BranchId> own = branches_.branches_with(fork.block, role_);
    const bool splits = own.size() > 1;
    std::vector<BranchId> order = original_.blocks[fork.block].branches;
    std::ranges::stable_sort(order, {}, [&](BranchId branch) {
      return std::pair(!branches_.is_within(focus_, branch), !branches_.has(branch, role_));
    });
    StateId at = start;
    if (splits && !std::ranges::all_of(own, [&](BranchId branch) { return announces_itself(branch); })) {
      Transition mark = marked(skip(), entry_mark(fork));
      mark.id = fork.id;
      at = add_step(at, std::move(mark));
    }
    std::map<BranchId, Lanes> lanes = lanes_in(order);
    at = link_lanes(at, lanes, Transition::Kind::fork);
    for (const BranchId branch : order) {
      for (auto& [role, lane] : lanes[branch]) std::swap(lanes_[role], lane);
      at = write_branch(branch, at);
      for (auto& [role, lane] : lanes[branch]) std::swap(lanes_[role], lane);
      // A role that does nothing after the block need not know when it is over.
      if (splits && !acts_later_[fork.to]) return set_final(at);
      if (splits && branches_.has(branch, role_)) at = add_step(at, marked(skip(), branch));
    }
    add_step(link_lanes(at, lanes, Transition::Kind::join), skip(), end);
  }

  const Branches& branches_;
  RoleId role_;
  BranchId focus_;
  Adjacency successors_;
  ActionId first_mark_;           // past all actions of the protocol
  std::vector<bool> acts_later_;  // by state
  std::vector<RoleId> lanes_;     // by role, in the branch that is being written; empty if none are needed
  std::map<RoleId, std::vector<RoleId>> inner_lanes_;
};

}  // namespace

std::vector<BranchId> branches_to_focus_on(const Protocol& protocol, RoleId role) {
  std::vector<BranchId> all{main_branch};
  for (BlockId block = 0; block < protocol.blocks.size(); ++block) {
    // The role's first branch comes first unless another is in focus.
    const std::vector<BranchId> own = protocol.table<Branches>().branches_with(block, role);
    if (!own.empty()) all.insert(all.end(), own.begin() + 1, own.end());
  }
  return all;
}

Layout layout_for_role(const Protocol& protocol, RoleId role, BranchId focus) {
  return RoleLayoutWriter(protocol, role, focus).write();
}

}  // namespace parley
