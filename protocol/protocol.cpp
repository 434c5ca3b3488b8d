#include "protocol/protocol.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/value_access.hpp"

#include <algorithm>

namespace parley {

bool Transition::has_conditions() const { return guard && !guard->conditions().empty(); }

bool have_same_conditions(const Transition& a, const Transition& b) {
  if (!a.has_conditions() || !b.has_conditions()) return a.has_conditions() == b.has_conditions();
  return std::ranges::equal(a.guard->conditions(), b.guard->conditions(), is_same);
}

Protocol Protocol::on(Network other) const {
  Protocol copy = *this;
  copy.network = other;
  return copy;
}

Protocol Protocol::seen_with(Sight other) const {
  Protocol copy = *this;
  copy.sight = std::move(other);
  copy.network.arrivals = network.arrivals || copy.sight.sends_only;
  return copy;
}

std::vector<RoleId> Protocol::seen_roles() const {
  std::vector<RoleId> seen;
  for (RoleId role = 0; role < role_count(); ++role) {
    if (sight.sees(role)) seen.push_back(role);
  }
  return seen;
}

Adjacency Protocol::successors() const {
  Adjacency next(states.size());
  for (const Transition& step : transitions) {
    if (step.kind != Transition::Kind::fork || step.block == no_block) {
      next[step.from].push_back(step.to);
      continue;
    }
    for (const BranchId branch : blocks[step.block].branches) next[step.from].push_back(branches[branch].entry);
  }
  for (StateId state = 0; state < states.size(); ++state) {
    if (states[state].final && states[state].branch != main_branch)
      next[state].push_back(blocks[branches[states[state].branch].block].inside);
  }
  return next;
}

bool Protocol::has_twin(const Transition& step) const {
  return has_timeouts && std::ranges::any_of(leaving(step.from), [&](const Transition& other) {
           return other.action == step.action && other.times_out() != step.times_out() &&
                  have_same_conditions(other, step);
         });
}

std::size_t Protocol::message_count() const {
  return static_cast<std::size_t>(std::ranges::count(transitions, false, &Transition::is_silent));
}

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
  const std::vector<RoleId> named = roles_named(role);
  if (named.size() > 1) throw Error(Error::Kind::error, unknown_role(role, roles));
  return named.front();
}

std::vector<RoleId> Protocol::roles_named(const std::string& role_or_family) const {
  if (const auto found = std::ranges::find(roles, role_or_family); found != roles.end())
    return {static_cast<RoleId>(found - roles.begin())};
  std::vector<RoleId> members;
  for (std::size_t role = 0; role < roles.size() && !role_or_family.empty(); ++role) {
    if (family_of(roles[role]) == role_or_family) members.push_back(static_cast<RoleId>(role));
  }
  if (members.empty()) throw Error(Error::Kind::error, unknown_role(role_or_family, roles));
  return members;
}

Event Protocol::event_of(EventKind kind, const Step& step) const {
  const Transition& transition = transitions[step.transition];
  if (kind == EventKind::timeout) return {kind, transition.sender, transition.receiver, {}};
  return {kind, transition.sender, transition.receiver, Message(transition.signature, transition.id, step.values)};
}

Trace Protocol::trace_of(const Path& path) const {
  Trace trace;
  for (const Step& step : path) {
    const Transition& transition = transitions[step.transition];
    if (transition.is_silent()) continue;
    trace.push_back(event_of(EventKind::send, step));
    trace.push_back(event_of(transition.times_out() ? EventKind::timeout : EventKind::receive, step));
  }
  return trace;
}

std::string family_of(const std::string& role) {
  const std::size_t bracket = role.rfind('[');
  const bool is_member = bracket != std::string::npos && role.size() > bracket + 2 && role.back() == ']' &&
                         role.find_first_not_of("0123456789", bracket + 1) == role.size() - 1;
  return is_member ? role.substr(0, bracket) : "";
}

std::string unknown_role(const std::string& name, const std::vector<std::string>& roles) {
  const auto is_member = [&](const std::string& role) { return !name.empty() && family_of(role) == name; };
  if (const auto member = std::ranges::find_if(roles, is_member); member != roles.end())
    return in_quotes(name) + " is a family of roles; name one member, such as " + in_quotes(*member);
  std::vector<std::string> members;
  std::ranges::copy_if(roles, std::back_inserter(members), [family = family_of(name)](const std::string& role) {
    return !family.empty() && family_of(role) == family;
  });
  if (!members.empty())
    return "unknown role " + in_quotes(name) + "; at these sizes its family ends with " + in_quotes(members.back());
  const std::string hint = suggestion(name, roles);
  return "unknown role " + in_quotes(name) + (hint.empty() ? "; the roles are " + printable(listed(roles)) : hint);
}

}  // namespace parley
