#include "protocol/loops.hpp"

#include "base/components.hpp"

namespace parley {

Loops::Loops(const Protocol& protocol)
    : predecessors_(protocol.states.size()),
      is_in_loop_(protocol.states.size()),
      round_of_(protocol.transitions.size(), far) {
  const Adjacency successors = protocol.successors();
  for (StateId from = 0; from < successors.size(); ++from) {
    for (const StateId to : successors[from]) predecessors_[to].push_back(from);
  }
  component_ = find_components(predecessors_).of;
  std::vector<StateId> looping;
  std::vector<StateId> exits;
  for (const Transition& step : protocol.transitions)
    (component_[step.from] == component_[step.to] ? looping : exits).push_back(step.from);
  for (const StateId state : looping) is_in_loop_[state] = true;
  leads_to_loop_ = reachable_from(predecessors_, std::move(looping));
  distance_to_exit_ = distances_to(std::move(exits));
  std::vector<Visit> visits(protocol.states.size());
  for (const Branch& branch : protocol.branches) find_heads(protocol, branch.entry, visits);
}

void Loops::find_heads(const Protocol& protocol, StateId entry_state, std::vector<Visit>& visits) {
  std::map<StateId, std::uint32_t> index_of_head;
  std::vector<std::pair<StateId, std::span<const Transition>>> path{{entry_state, protocol.leaving(entry_state)}};
  for (visits[entry_state] = Visit::open; !path.empty();) {
    auto& [state, untried] = path.back();
    if (untried.empty()) {
      visits[state] = Visit::done;
      path.pop_back();
      continue;
    }
    const Transition& step = untried.front();
    untried = untried.subspan(1);
    if (visits[step.to] == Visit::open) {
      const auto [entry, is_new] = index_of_head.try_emplace(step.to, heads_.size());
      if (is_new) heads_.push_back(step.to);
      round_of_[step.id] = entry->second;
    } else if (visits[step.to] == Visit::not_yet) {
      visits[step.to] = Visit::open;
      path.emplace_back(step.to, protocol.leaving(step.to));
    }
  }
}

std::uint32_t Loops::steps_to_leave(const Transition& step) const {
  if (component_[step.from] != component_[step.to]) return 0;
  return distance_to_exit_[step.to] == far ? far : distance_to_exit_[step.to] + 1;
}

std::vector<std::uint32_t> Loops::distances_to(std::vector<StateId> targets) const {
  std::vector<std::uint32_t> distances(predecessors_.size(), far);
  for (const StateId target : targets) distances[target] = 0;
  for (std::size_t done = 0; done < targets.size(); ++done) {
    const StateId state = targets[done];
    for (const StateId earlier : predecessors_[state]) {
      if (distances[earlier] != far) continue;
      distances[earlier] = distances[state] + 1;
      targets.push_back(earlier);
    }
  }
  return distances;
}

}  // namespace parley
