#include <algorithm>

#include "tests/support/reference.hpp"

namespace parley::test {

Subset unseen_closure(const Protocol& protocol, RoleId role, Subset states) {
  for (std::size_t known = 0; known != states.size();) {
    known = states.size();
    for (const Transition& step : protocol.transitions) {
      if (!step.involves(role) && states.contains(step.from)) states.insert(step.to);
    }
  }
  return states;
}

std::map<ActionId, Subset> moves_of(const Protocol& protocol, RoleId role, const Subset& states) {
  std::map<ActionId, Subset> moves;
  for (const StateId state : states) {
    for (const Transition& step : protocol.leaving(state)) {
      if (step.involves(role)) moves[step.action].insert(step.to);
    }
  }
  for (auto& [action, targets] : moves) targets = unseen_closure(protocol, role, targets);
  return moves;
}

bool is_final(const Protocol& protocol, const Subset& states) {
  return std::any_of(states.begin(), states.end(), [&](StateId state) { return protocol.states[state].final; });
}

ReferenceSystem::ReferenceSystem(const Protocol& protocol) : protocol_(protocol) {
  for (RoleId role = 0; role != protocol.roles.size(); ++role) {
    states_.push_back(unseen_closure(protocol, role, {protocol.initial}));
  }
}

Trace ReferenceSystem::enabled() const {
  Trace events;
  for (const Transition& step : protocol_.transitions) {
    if (states_[step.sender].contains(step.from))
      events.push_back(protocol_.event_of(EventKind::send, {step.id, {}}));
    const auto channel = channels_.find({step.sender, step.receiver});
    const bool at_head = channel != channels_.end() && channel->second.front() == step.signature;
    if (at_head && states_[step.receiver].contains(step.from)) {
      events.push_back(protocol_.event_of(EventKind::receive, {step.id, {}}));
    }
  }
  return events;
}

bool ReferenceSystem::has_move(const Event& event) const {
  return std::ranges::any_of(protocol_.transitions, [&](const Transition& step) {
    return states_[event.actor()].contains(step.from) && protocol_.event_of(event.kind, {step.id, {}}) == event;
  });
}

bool ReferenceSystem::perform(const Event& event) {
  const Trace events = enabled();
  const auto found = std::find(events.begin(), events.end(), event);
  if (found == events.end()) return false;
  Subset& state = states_[event.actor()];
  state = moves_of(protocol_, event.actor(), state).at(protocol_.transitions[found->message.origin()].action);
  std::deque<SignatureId>& channel = channels_[{event.from, event.to}];
  if (event.kind == EventKind::send) {
    channel.push_back(event.message.signature());
  } else {
    channel.pop_front();
  }
  if (channel.empty()) channels_.erase({event.from, event.to});
  return true;
}

bool ReferenceSystem::finished() const {
  return channels_.empty() && std::all_of(states_.begin(), states_.end(),
                                          [&](const Subset& state) { return is_final(protocol_, state); });
}

bool machines_can_perform(const Protocol& protocol, const Trace& trace) {
  ReferenceSystem system(protocol);
  return std::all_of(trace.begin(), trace.end(), [&](const Event& event) { return system.perform(event); });
}

}  // namespace parley::test
