#include "protocol/protocol.hpp"

#include <algorithm>

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/value_access.hpp"

namespace parley {

bool Protocol::can_act(RoleId role, StateId state) const {
  const std::span<const Transition> ways = leaving(state);
  return std::any_of(ways.begin(), ways.end(), [role](const Transition& each) { return each.involves(role); });
}

Values Protocol::initial_registers() const {
  Values values;
  for (const Register& each : registers) values.push_back(each.initial);
  return values;
}

Type Protocol::payload_type(const Transition& transition, std::size_t index) const {
  return type_named(signatures[transition.signature].types[index]);
}

RoleId Protocol::role_named(const std::string& role) const {
  const auto found = std::find(roles.begin(), roles.end(), role);
  if (found == roles.end()) throw Error(Error::Kind::error, unknown_role(role, roles));
  return static_cast<RoleId>(found - roles.begin());
}

Event Protocol::event_of(EventKind kind, const Step& step) const {
  const Transition& transition = transitions[step.transition];
  return {kind, transition.sender, transition.receiver, Message(transition.signature, transition.id, step.values)};
}

Trace Protocol::trace_of(const Path& path) const {
  Trace trace;
  for (const Step& step : path) {
    trace.push_back(event_of(EventKind::send, step));
    trace.push_back(event_of(EventKind::receive, step));
  }
  return trace;
}

std::string unknown_role(const std::string& name, const std::vector<std::string>& roles) {
  const std::string hint = suggestion(name, roles);
  return "unknown role " + in_quotes(name) + (hint.empty() ? "; the roles are " + printable(listed(roles)) : hint);
}

}  // namespace parley
