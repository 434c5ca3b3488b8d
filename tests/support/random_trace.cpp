#include "tests/support/random_trace.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "protocol/describe.hpp"
#include "tests/support/reference.hpp"

namespace parley::test {
namespace {

Event pick(Random& random, Trace events, std::size_t slow_role) {
  const auto is_slow = [&](const Event& event) { return event.actor() == slow_role; };
  if (!std::all_of(events.begin(), events.end(), is_slow)) std::erase_if(events, is_slow);
  return events[random.below(events.size())];
}

}  // namespace

Trace random_conforming_trace(const Protocol& protocol, Random& random, std::size_t steps) {
  Path path;
  for (StateId state = protocol.initial; path.size() < steps && !protocol.states[state].final;) {
    const Transition& step = protocol.leaving(state)[random.below(protocol.leaving(state).size())];
    path.push_back({step.id, {}});
    state = step.to;
  }
  std::vector<std::deque<Event>> parts(protocol.roles.size());
  for (const Event& event : protocol.trace_of(path)) parts[event.actor()].push_back(event);
  const std::size_t slow_role = random.below(parts.size() + 1);
  std::map<std::pair<RoleId, RoleId>, int> in_flight;
  Trace trace;
  while (trace.size() < 2 * path.size()) {
    Trace ready;
    for (const std::deque<Event>& part : parts) {
      if (part.empty()) continue;
      if (part.front().kind == EventKind::send || in_flight[{part.front().from, part.front().to}] > 0)
        ready.push_back(part.front());
    }
    const Event& event = trace.emplace_back(pick(random, ready, slow_role));
    in_flight[{event.from, event.to}] += event.kind == EventKind::send ? 1 : -1;
    parts[event.actor()].pop_front();
  }
  if (random.one_in(2)) trace.resize(random.below(trace.size() + 1));
  return trace;
}

Trace random_machine_trace(const Protocol& protocol, Random& random, std::size_t events) {
  const std::size_t slow_role = random.below(protocol.roles.size() + 1);
  ReferenceSystem system(protocol);
  Trace trace;
  for (Trace ready = system.enabled(); !ready.empty() && trace.size() < events; ready = system.enabled()) {
    system.perform(trace.emplace_back(pick(random, ready, slow_role)));
  }
  return trace;
}

Trace damaged(const Protocol& protocol, Random& random, Trace trace) {
  const auto any_id = static_cast<TransitionId>(random.below(protocol.transitions.size()));
  const Event any_send = protocol.event_of(EventKind::send, {any_id, {}});
  if (trace.empty()) return {any_send};
  const auto spot = trace.begin() + static_cast<std::ptrdiff_t>(random.below(trace.size()));
  const Event old = *spot;
  switch (random.below(9)) {
    case 0: trace.erase(spot); break;
    case 1: trace.insert(spot, old); break;
    case 2: std::swap(*spot, trace[random.below(trace.size())]); break;
    case 3: spot->message = any_send.message; break;
    case 4: spot->message = Message::foreign({"stranger", {}}, {}); break;
    case 5: spot->to = any_send.to; break;
    case 6: trace.insert(spot, any_send); break;
    case 7: trace.push_back(any_send); break;
    default:
      // Both ends agree on the wrong label, so the channels do not give it away.
      for (Event& event : trace) {
        if (event.from == old.from && event.to == old.to && event.message == old.message) {
          event.message = any_send.message;
        }
      }
  }
  return trace;
}

std::string shown(const Protocol& protocol, const Trace& trace) {
  std::string text;
  for (std::size_t i = 0; i < trace.size(); ++i) text += fmt::format("\n  {}: {}", i, describe(protocol, trace[i]));
  return text;
}

}  // namespace parley::test
