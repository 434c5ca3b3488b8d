#include "checker/witness.hpp"

#include "base/sorted.hpp"
#include "checker/blocked_roles.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/guard/type_hint.hpp"
#include "protocol/guard/value_source.hpp"

namespace parley {

namespace {

/// The events on the walk that those roles can do which are not blocked, up to its last send.
void add_walk(const Protocol& protocol, RoleId role, BlockedRoles blocked, const Path& walk, Trace& trace) {
  for (const Step& step : walk) {
    const Transition& transition = protocol.transitions[step.transition];
    const auto [sender, receiver] = lanes_of(transition);
    if (transition.involves(role)) blocked.add(transition.sender == role ? sender : receiver);
    blocked.pass(protocol.network, transition);
    if (transition.is_silent()) continue;
    if (!blocked.contains(sender)) trace.push_back(protocol.event_of(EventKind::send, step));
    if (!blocked.contains(receiver)) trace.push_back(protocol.event_for(transition.receiver, step));
  }
}

/// A message can overtake its like only if their values differ.
void make_unlike(const Protocol& protocol, Step& due, const Step& overtaking) {
  const Transition& transition = protocol.transitions[due.transition];
  if (transition.action != protocol.transitions[overtaking.transition].action || due.values != overtaking.values)
    return;
  const std::uint32_t item = free_item(transition).value();
  due.values[item] = other_than(due.values[item], protocol.signatures[transition.signature].types[item]);
}

}  // namespace

Value other_than(const Value& value, const std::string& type) {
  switch (value.type()) {
    case Type::integer: return value.as_int() == 1 ? 0 : 1;
    case Type::boolean: return !value.as_bool();
    case Type::string: return value.as_string() + "a";
    case Type::opaque: break;
  }
  Value simplest = simplest_value(type);
  if (value != simplest) return simplest;
  const TypeHint hint(type);
  const std::string member = simplest_value(std::string(hint.member)).to_json();
  return Value::from_json(hint.kind == TypeHint::Kind::list ? "[" + member + "]" : "{\"1\":" + member + "}");
}

std::optional<std::uint32_t> free_item(const Transition& transition) {
  for (std::uint32_t item = 0; item < transition.payload_names.size(); ++item) {
    if (!transition.guard || !contains(transition.guard->payload_read(), item)) return item;
  }
  return {};
}

Event event_in_doubt(const Protocol& protocol, const Violation& violation) {
  return violation.condition == Condition::receive_coherence ? protocol.event_of(EventKind::receive, violation.act)
                                                             : protocol.event_for(violation.role, violation.act);
}

void add_trace(const Protocol& protocol, Violation& violation, const Path& walk) {
  Trace& trace = violation.trace = protocol.trace_of(violation.actual);
  violation.walk = walk;
  BlockedRoles blocked(protocol, violation.role);
  if (violation.condition == Condition::mailbox_race) {
    violation.assumed = walk;
    blocked.add(protocol.transitions[violation.due->transition].sender);
    add_walk(protocol, violation.role, blocked, walk, trace);
    return trace.push_back(protocol.event_of(EventKind::send, *violation.due));
  }
  if (violation.condition == Condition::receive_coherence) make_unlike(protocol, *violation.due, walk.back());
  if (violation.due) trace.push_back(protocol.event_of(EventKind::send, *violation.due));
  if (violation.condition != Condition::receive_coherence)
    return trace.push_back(event_in_doubt(protocol, violation));
  add_walk(protocol, violation.role, blocked, walk, trace);
  trace.push_back(protocol.event_of(EventKind::receive, walk.back()));
}

Step plain_step(const Protocol& protocol, TransitionId transition) {
  Step step{transition, {}};
  for (const std::string& type : protocol.signatures[protocol.transitions[transition].signature].types) {
    step.values.push_back(simplest_value(type));
  }
  return step;
}

}  // namespace parley
