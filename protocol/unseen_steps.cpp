#include "protocol/unseen_steps.hpp"

namespace parley {

UnseenSteps::UnseenSteps(const Protocol& protocol, RoleId role) : role_(role), successors_(protocol.states.size()) {
  for (const Transition& transition : protocol.transitions) {
    if (!transition.involves(role)) successors_[transition.from].push_back(transition.to);
  }
  components_ = find_components(successors_);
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
