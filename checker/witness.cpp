#include "checker/witness.hpp"

#include "checker/blocked_roles.hpp"
#include "protocol/guard/value_source.hpp"

namespace parley {

Event event_in_doubt(const Protocol& protocol, const Violation& violation) {
  return violation.condition == Condition::receive_coherence ? protocol.event_of(EventKind::receive, violation.act)
                                                             : protocol.event_for(violation.role, violation.act);
}

void add_trace(const Protocol& protocol, Violation& violation, const Path& walk) {
  Trace& trace = violation.trace = protocol.trace_of(violation.actual);
  if (violation.due) trace.push_back(protocol.event_of(EventKind::send, *violation.due));
  if (violation.condition != Condition::receive_coherence) {
    trace.push_back(event_in_doubt(protocol, violation));
    return;
  }
  BlockedRoles blocked(protocol, violation.role);
  for (const Step& step : walk) {
    const Transition& transition = protocol.transitions[step.transition];
    const auto [sender, receiver] = lanes_of(transition);
    if (transition.involves(violation.role)) blocked.add(transition.sender == violation.role ? sender : receiver);
    blocked.pass(protocol.network, transition);
    if (transition.is_silent()) continue;
    if (!blocked.contains(sender)) trace.push_back(protocol.event_of(EventKind::send, step));
    if (!blocked.contains(receiver)) trace.push_back(protocol.event_for(transition.receiver, step));
  }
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
