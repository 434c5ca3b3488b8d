#include "synth/subset_machine.hpp"

namespace parley {

SubsetMachine::SubsetMachine(const Protocol& protocol, RoleId role)
    : protocol_(protocol), role_(role), view_(protocol, role) {}

SubsetMachine::State& SubsetMachine::state_of(const RoleView::NodeSet& nodes) {
  constexpr std::size_t words_per_state = 64;
  const auto [entry, is_new] = states_.try_emplace(nodes);
  entry->second.nodes = &entry->first;
  if (is_new) size_ += words_per_state + nodes.size();
  return entry->second;
}

const SubsetMachine::State& SubsetMachine::build_start() {
  State& state = state_of({view_.start()});
  start_ = state.built ? &state : &build(state);
  return *start_;
}

SubsetMachine::State& SubsetMachine::build(State& wanted) {
  // A machine with exponentially many states would otherwise fill the memory in a long run.
  if (size_ > 2'000'000 + 256 * view_.size()) {
    const RoleView::NodeSet nodes = *wanted.nodes;
    states_.clear();
    size_ = 0;
    start_ = nullptr;
    return build(state_of(nodes));
  }
  const RoleView::Horizon& horizon = view_.horizon(*wanted.nodes);
  wanted.final = horizon.final;
  for_each_action(horizon.moves, [&](std::span<const RoleView::Move> moves, const RoleView::NodeSet& targets) {
    const Transition& transition = protocol_.transitions[moves.front().transition];
    const bool is_send = transition.sender == role_;
    const RoleId peer = is_send ? transition.receiver : transition.sender;
    (is_send ? wanted.sends : wanted.receives)
        .push_back({key_of(peer, transition.signature), transition.id, transition.signature, peer,
                    !transition.payload_names.empty(), &state_of(targets)});
    if (!is_send) wanted.senders.push_back(peer);
  });
  const auto by_key = [](const Edge& a, const Edge& b) { return a.key < b.key; };
  std::sort(wanted.sends.begin(), wanted.sends.end(), by_key);
  std::sort(wanted.receives.begin(), wanted.receives.end(), by_key);
  sort_unique(wanted.senders);
  wanted.built = true;
  return wanted;
}

}  // namespace parley
