#include "synth/subset_machine.hpp"

#include <algorithm>
#include <cassert>

// The lazy subset construction, as in a regular-expression engine's DFA cache: a state gets its edges when it is
// first entered, and when the cache is full it is emptied.

namespace parley {

SubsetMachine::SubsetMachine(const Protocol& protocol, RoleId role)
    : protocol_(protocol), role_(role), view_(protocol, role) {}

SubsetMachine::State& SubsetMachine::state_of(const RoleView::RegionSet& regions) {
  constexpr std::size_t words_per_state = 64;  // an estimate for its entry and its edges
  const auto [entry, is_new] = states_.try_emplace(regions);
  entry->second.regions = &entry->first;
  if (is_new) size_ += words_per_state + regions.size();
  return entry->second;
}

const SubsetMachine::State& SubsetMachine::build_start() {
  State& state = state_of({view_.start()});
  start_ = state.built ? &state : &build(state);
  return *start_;
}

SubsetMachine::State& SubsetMachine::build(State& wanted) {
  // A machine with exponentially many states would otherwise fill the memory in a long run.
  // The share for each region lets a machine that is only as large as its protocol fit whole.
  constexpr std::size_t base_words = 2'000'000;
  constexpr std::size_t words_per_region = 256;
  assert(!wanted.built);
  if (size_ > base_words + words_per_region * view_.size()) {
    const RoleView::RegionSet regions = *wanted.regions;
    states_.clear();
    size_ = 0;
    start_ = nullptr;
    return build(state_of(regions));
  }
  const RoleView::Horizon& horizon = view_.horizon(*wanted.regions);
  wanted.final = horizon.final;
  for_each_action(horizon.steps, [&](std::span<const RoleView::OwnStep> steps, const RoleView::RegionSet& targets) {
    const Transition& transition = protocol_.transitions[steps.front().transition];
    const EventKind kind = transition.kind_for(role_);
    const RoleId peer = transition.peer_of(role_);
    for_kind(kind, &wanted.sends, &wanted.receives, &wanted.timeouts)
        ->push_back({.key = peer_key(peer, transition.signature),
                     .signature = transition.signature,
                     .transition = transition.id,
                     .peer = peer,
                     .has_payload = !transition.payload_names.empty(),
                     .to = &state_of(targets)});
    if (kind == EventKind::receive) wanted.senders.push_back(peer);
    if (kind == EventKind::timeout) wanted.gives_up_on.push_back(peer);
  });
  const auto by_key = [](const Edge& a, const Edge& b) { return a.key < b.key; };
  std::sort(wanted.sends.begin(), wanted.sends.end(), by_key);
  std::sort(wanted.receives.begin(), wanted.receives.end(), by_key);
  for (const Edge& send : wanted.sends) wanted.options.push_back(send.transition);
  sort_unique(wanted.senders);
  wanted.can_send = !wanted.sends.empty();
  wanted.has_one_bare_send = wanted.sends.size() == 1 && !wanted.sends.front().has_payload;
  if (wanted.can_send) wanted.first_send = wanted.sends.front();
  wanted.all_senders = wanted.senders;
  wanted.all_given_up_on = wanted.gives_up_on;
  wanted.built = true;
  return wanted;
}

}  // namespace parley
