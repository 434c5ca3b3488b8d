#include "simulator/monitor/diagnosis.hpp"

#include <fmt/core.h>

#include <set>

#include "protocol/cut.hpp"
#include "protocol/describe.hpp"
#include "protocol/support/sorted.hpp"
#include "protocol/text/unicode.hpp"
#include "protocol/text/wording.hpp"
#include "simulator/monitor/search.hpp"

namespace parley {
namespace {

Failure violation_by(const Matcher& before, const Event& event) {
  Failure failure;
  failure.role = event.actor();
  failure.allowed = allowed_for(before, failure.role);
  // For a role that has run ahead the guards were not looked at, but this event has just failed them.
  std::erase_if(failure.allowed, [&](const Allowed& each) {
    return event.is_send() && event.message.values().empty() &&
           before.protocol().event_of(each.kind, {each.transition, {}}) == event;
  });
  for (const Allowed& each : failure.allowed) failure.involved.push_back(each.transition);
  return failure;
}

std::string no_such_message(const Protocol& protocol, const Message& message) {
  const std::string& label = message.foreign_spelling().label;
  std::vector<std::string> labels;
  for (const Transition& transition : protocol.transitions) {
    labels.push_back(protocol.signatures[transition.signature].label);
    if (labels.back() == label)
      return "the values do not fit the payload of " + describe_message(protocol, transition);
  }
  const std::string hint = suggestion(label, labels);
  return "the protocol has no message " + in_quotes(label) + (hint.empty() ? "" : " (" + hint.substr(2) + ")");
}

/// Names each guard that a send of the right shape fails, with the values; "" if its shape is the trouble.
std::string broken_guards(const Matcher& before, const Event& event, std::vector<TransitionId>& involved) {
  const Protocol& protocol = before.protocol();
  const bool in_step = event.from == before.sender();
  std::vector<std::string> clauses;
  for (const TransitionId id : BacklogSearch().next_of(before, event.from)) {
    const Transition& transition = protocol.transitions[id];
    if (transition.receiver != event.to || transition.signature != event.message.signature()) continue;
    if (in_step && transition.from != before.state()) continue;
    if (!transition.guard) return "";
    const Guard& guard = *transition.guard;
    std::vector<std::string> values;
    for (const std::uint32_t item : guard.payload_read()) {
      values.push_back(printable(transition.payload_names[item]) + " = " +
                       shortened(printable(event.message.values()[item].to_json()), 60));
    }
    if (in_step && !guard.tested().empty())
      values.push_back(describe_registers(protocol, before.registers(), guard.tested()));
    const bool passes_here =
        in_step && guard.implicit().empty() &&
        std::all_of(guard.conditions().begin(), guard.conditions().end(), [&](const ExprPtr& condition) {
          return holds(*condition, {event.message.values().data(), before.registers().data(), nullptr});
        });
    if (passes_here) return "";
    clauses.push_back(fmt::format("the guard {{{}}} at {} does not hold{}{}{}",
                                  printable(to_string(guard.formula())), protocol.sources.where(transition.place),
                                  values.empty() ? "" : " for ", joined(values, ", "),
                                  in_step ? "" : " in any run that fits the trace"));
    if (!contains(involved, id)) involved.push_back(id);
  }
  return listed(clauses);
}

}  // namespace

std::vector<Allowed> allowed_for(const Matcher& matcher, RoleId role) {
  const Queue<Matcher::Entry>& owed = matcher.lanes()[role].owed;
  if (!owed.empty()) return {{EventKind::receive, owed.front().transition, owed.front().message}};
  std::vector<Allowed> allowed;
  std::set<std::string> shown;
  try {
    for (const TransitionId id : BacklogSearch().next_of(matcher, role)) {
      const Transition& transition = matcher.protocol().transitions[id];
      if (role == matcher.sender() && transition.from == matcher.state() && !matcher.is_enabled(transition))
        continue;
      if (!shown.insert(describe(matcher.protocol(), transition)).second) continue;
      allowed.push_back({transition.sender == role ? EventKind::send : EventKind::receive, id, {}});
    }
  } catch (const Undecided&) {
    return {};  // the verdict stands without this detail
  }
  return allowed;
}

RoleId role_that_is_due(const Matcher& matcher) {
  for (std::size_t role = 0; role < matcher.lanes().size(); ++role) {
    if (!matcher.lanes()[role].owed.empty()) return static_cast<RoleId>(role);
  }
  return matcher.sender();
}

Failure explain_bad_receive(const Matcher& before, const Event& event, const Message* head) {
  const Protocol& protocol = before.protocol();
  Failure failure = violation_by(before, event);
  failure.reason = head == nullptr
                       ? fmt::format("no message from {} is on its way", role_name(protocol, event.from))
                       : fmt::format("the next message from {} is {}", role_name(protocol, event.from),
                                     describe(protocol, *head));
  return failure;
}

Failure explain_violation(const Matcher& before, const Event& event) {
  const Protocol& protocol = before.protocol();
  Failure failure = violation_by(before, event);
  const std::string role = role_name(protocol, failure.role);
  const Queue<Matcher::Entry>& owed = before.lanes()[failure.role].owed;
  if (event.message.signature() == foreign_signature) {
    failure.reason = no_such_message(protocol, event.message);
  } else if (!owed.empty()) {
    failure.reason = fmt::format("{} must first receive {} from {}", role, describe(protocol, owed.front().message),
                                 role_name(protocol, owed.front().peer));
  } else if (before.sender() == no_role) {
    failure.reason = "the protocol has ended";
  } else if (std::string guards =
                 protocol.has_data && event.is_send() ? broken_guards(before, event, failure.involved) : "";
             !guards.empty()) {
    failure.reason = std::move(guards);
  } else if (before.backlog() > before.lanes()[failure.role].ahead.size()) {
    failure.reason = "no run of the protocol has this event together with what the other roles have done";
  } else {
    failure.reason = fmt::format("the protocol does not let {} do this here", role);
  }
  return failure;
}

Failure explain_incomplete(const Matcher& matcher) {
  Failure failure;
  failure.kind = FailureKind::incomplete;
  failure.role = role_that_is_due(matcher);
  failure.allowed = allowed_for(matcher, failure.role);
  for (const Allowed& each : failure.allowed) failure.involved.push_back(each.transition);
  failure.reason =
      fmt::format("the trace ends while {} still has to {}", role_name(matcher.protocol(), failure.role),
                  matcher.lanes()[failure.role].owed.empty() ? "send" : "receive");
  return failure;
}

}  // namespace parley
