#include "checker/witness.hpp"

#include "checker/blocked_roles.hpp"
#include "protocol/guard/value_source.hpp"

namespace parley {

void add_trace(const Protocol& protocol, Violation& violation, const Path& walk) {
  Trace& trace = violation.trace = protocol.trace_of(violation.actual);
  if (violation.due) trace.push_back(protocol.event_of(EventKind::send, *violation.due));
  if (violation.condition != Condition::receive_coherence) {
    trace.push_back(protocol.event_of(EventKind::send, violation.act));
    return;
  }
  BlockedRoles blocked(protocol, violation.role);
  for (const Step& step : walk) {
    const Transition& transition = protocol.transitions[step.transition];
    blocked.pass(protocol.network, transition);
    if (!blocked.contains(transition.sender)) trace.push_back(protocol.event_of(EventKind::send, step));
    if (!blocked.contains(transition.receiver)) trace.push_back(protocol.event_of(EventKind::receive, step));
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
