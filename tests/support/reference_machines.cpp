#include "tests/support/reference.hpp"

#include <algorithm>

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
    const bool at_head =
        deliverable(protocol_.network.kind, in_flight_, protocol_.event_of(EventKind::receive, {step.id, {}}))
            .has_value();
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
  if (event.kind == EventKind::send)
    in_flight_.push_back(event);
  else
    in_flight_.erase(in_flight_.begin() +
                     static_cast<std::ptrdiff_t>(*deliverable(protocol_.network.kind, in_flight_, event)));
  return true;
}

bool ReferenceSystem::finished() const {
  return in_flight_.empty() && std::all_of(states_.begin(), states_.end(),
                                           [&](const Subset& state) { return is_final(protocol_, state); });
}

std::optional<std::size_t> deliverable(Network::Kind network, const Trace& sends, const Event& receive) {
  for (std::size_t place = 0; place < sends.size(); ++place) {
    const Event& send = sends[place];
    if (send.to != receive.to) continue;
    if (send.from == receive.from && send.message == receive.message) return place;
    if (network == Network::Kind::mailbox || (network == Network::Kind::fifo && send.from == receive.from)) break;
  }
  return {};
}

// Traces are alike if each role has the same events, and each mailbox the same order.
Exploration explore_machines(const Protocol& protocol, std::size_t events, std::size_t most_traces) {
  Exploration found;
  std::set<std::vector<std::string>> seen;
  for (std::deque<std::pair<Trace, ReferenceSystem>> open{{{}, ReferenceSystem(protocol)}}; !open.empty();
       open.pop_front()) {
    const auto& [trace, system] = open.front();
    const Trace enabled = system.enabled();
    found.goes_wrong = !conforms(protocol, trace) || (enabled.empty() && !system.finished());
    if (found.goes_wrong) break;
    if (!enabled.empty() && (trace.size() == events || seen.size() > most_traces)) {
      found.is_whole = false;
      continue;
    }
    for (const Event& event : enabled) {
      Trace longer = trace;
      longer.push_back(event);
      std::vector<std::string> key(2 * protocol.roles.size());
      for (const Event& each : longer) {
        key[each.actor()] += {static_cast<char>(each.kind), static_cast<char>(each.peer()),
                              static_cast<char>(each.message.signature())};
        if (protocol.network.has_mailboxes() && each.kind == EventKind::send)
          key[protocol.roles.size() + each.to] += static_cast<char>(each.from);
      }
      if (seen.insert(key).second) open.emplace_back(longer, system).second.perform(event);
    }
  }
  return found;
}

bool machines_can_perform(const Protocol& protocol, const Trace& trace) {
  ReferenceSystem system(protocol);
  return std::all_of(trace.begin(), trace.end(), [&](const Event& event) { return system.perform(event); });
}

}  // namespace parley::test
