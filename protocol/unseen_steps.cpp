#include "protocol/unseen_steps.hpp"

#include "protocol/branches.hpp"

#include <algorithm>

namespace parley {

UnseenSteps::UnseenSteps(const Protocol& protocol, RoleId role)
    : protocol_(protocol), role_(role), successors_(protocol.states.size()) {
  for (BlockId block = 0; block < protocol.blocks.size(); ++block)
    own_branches_.push_back(protocol.table<Branches>().branches_with(block, role));
  for (const Transition& transition : protocol.transitions) {
    if (is_own(transition)) continue;
    if (transition.block == no_block)
      successors_[transition.from].push_back(transition.to);
    else
      add_step_of_block(transition);
  }
  for (StateId id = 0; id < protocol.states.size(); ++id) {
    const State& state = protocol.states[id];
    if (state.final && !is_end(state))
      successors_[id].push_back(protocol.blocks[protocol.branches[state.branch].block].inside);
  }
  components_ = find_components(successors_);
}

void UnseenSteps::add_step_of_block(const Transition& step) {
  const Branches& branches = protocol_.table<Branches>();
  const std::vector<BranchId>& own = own_branches_[step.block];
  if (step.kind == Transition::Kind::fork)
    successors_[step.from].push_back(own.empty() ? step.to : protocol_.branches[own.front()].entry);
  else if (std::ranges::all_of(protocol_.blocks[step.block].branches,
                               [&](BranchId each) { return branches[each].can_end; }))
    successors_[step.from].push_back(step.to);
}

bool UnseenSteps::is_end(const State& state) const {
  return state.final && (state.branch == main_branch || splits(protocol_.branches[state.branch].block));
}

bool is_split(const Protocol& protocol, RoleId role) {
  for (BlockId block = 0; block < protocol.blocks.size(); ++block) {
    if (protocol.table<Branches>().branches_with(block, role).size() > 1) return true;
  }
  return false;
}

std::vector<bool> UnseenSteps::after(std::vector<StateId> states) const {
  return reachable_from(successors_, std::move(states));
}

std::vector<bool> UnseenSteps::before(std::vector<StateId> states) const {
  Adjacency predecessors(successors_.size());
  for (StateId from = 0; from < successors_.size(); ++from) {
    for (const StateId to : successors_[from]) predecessors[to].push_back(from);
  }
  return reachable_from(predecessors, std::move(states));
}

}  // namespace parley
