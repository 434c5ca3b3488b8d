#include "monitor/diagnosis.hpp"

#include "base/sorted.hpp"
#include "protocol/describe.hpp"
#include "protocol/outcome.hpp"

#include <algorithm>
#include <cassert>
#include <set>

namespace parley {
namespace {

void involve_allowed(RunResult& failure) {
  failure.involved.clear();
  for (const Allowed& each : failure.allowed) failure.involved.push_back(each.transition);
}

/// Whether a reader would take `allowed` to cover the failing `event`. A guard that its values fail tells them
/// apart.
bool seems_to_cover(const Protocol& protocol, const Allowed& allowed, const Event& event, const Cause& cause) {
  const Transition& transition = protocol.transitions[allowed.transition];
  if (allowed.kind != event.kind || transition.sender != event.from || transition.receiver != event.to)
    return false;
  if (event.kind == EventKind::timeout) return true;
  if (transition.signature != event.message.signature()) return false;
  if (allowed.message) return *allowed.message == event.message;
  const auto tests_payload = [](const ExprPtr& condition) { return !slots_in(condition, Op::payload).empty(); };
  return !contains(cause.transitions, transition.id) ||
         std::ranges::none_of(transition.guard->conditions(), tests_payload);
}

RunResult violation_by(const Matcher& before, const Event& event, Cause cause) {
  RunResult failure;
  fail_at(failure, before, {.ending = Ending::violation, .role = event.actor(), .cause = std::move(cause)});
  // The list was made without the channels, and for a role that has run ahead without the guards.
  std::erase_if(failure.allowed, [&](const Allowed& each) {
    return seems_to_cover(before.protocol(), each, event, failure.outcome.cause);
  });
  involve_allowed(failure);
  for (const TransitionId id : failure.outcome.cause.transitions) {
    if (!contains(failure.involved, id)) failure.involved.push_back(id);
  }
  return failure;
}

/// The transitions that have the shape of a send, if their guards are what it fails; otherwise none.
std::vector<TransitionId> broken_guards(const Matcher& before, const Event& event) {
  const bool in_step = event.from == before.sender();
  std::vector<TransitionId> broken;
  for (const TransitionId id : before.workspace().search.next_of(before, event.from)) {
    const Transition& transition = before.protocol().transitions[id];
    if (transition.receiver != event.to || transition.signature != event.message.signature()) continue;
    if (in_step && transition.from != before.state()) continue;
    if (!transition.guard) return {};
    const Frame frame{.payload = event.message.values().data(), .current = before.registers().data()};
    const auto holds_here = [&](const ExprPtr& condition) { return holds(*condition, frame); };
    if ((in_step || transition.guard->tested().empty()) && transition.guard->implicit().empty() &&
        std::ranges::all_of(transition.guard->conditions(), holds_here))
      return {};
    broken.push_back(id);
  }
  return broken;
}

Cause cause_among_branches(const ConcurrentMatcher& before, const Event& event) try {
  using enum Cause::Kind;
  if (before.is_complete()) return {.kind = protocol_has_ended};
  if (std::optional<Cause> cause = event.kind == EventKind::send ? before.barring_guards(event) : std::nullopt)
    return *cause;
  for (const Due& due : before.dues()) {
    if (due.role == event.actor() && due.peer != no_role)
      return {.kind = receive_is_owed, .peer = due.peer, .message = due.message};
  }
  return {.kind = not_allowed_here};
} catch (const RunStopped&) {
  return {.kind = Cause::Kind::not_allowed_here};  // the verdict stands without the details
}

Cause cause_of_violation(const Matcher& before, const Event& event) {
  using enum Cause::Kind;
  const Matcher::Lane& lane = before.lanes()[event.actor()];
  if (event.kind == EventKind::timeout) return {.kind = may_not_give_up, .peer = event.from};
  if (event.message.signature() == foreign_signature) return {.kind = foreign_message, .message = event.message};
  if (before.concurrent()) return cause_among_branches(*before.concurrent(), event);
  if (!lane.owed.empty())
    return {.kind = receive_is_owed, .peer = lane.owed.front().peer, .message = lane.owed.front().message};
  if (before.sender() == no_role) return {.kind = protocol_has_ended};
  if (before.protocol().has_data && event.kind == EventKind::send) {
    Cause cause{.kind = guards_fail, .message = event.message, .transitions = broken_guards(before, event)};
    if (event.from == before.sender()) cause.registers = before.registers();
    if (!cause.transitions.empty()) return cause;
  }
  return {.kind = before.backlog() > lane.ahead.size() ? conflicts_with_others : not_allowed_here};
}

}  // namespace

std::vector<Allowed> allowed_for(const Matcher& matcher, RoleId role) {
  const Queue<Matcher::Entry>& owed = matcher.lanes()[role].owed;
  if (!owed.empty()) return {{EventKind::receive, owed.front().transition, owed.front().message}};
  std::vector<Allowed> allowed;
  std::set<std::string> shown;
  try {
    if (matcher.concurrent()) return matcher.concurrent()->allowed_for(role);
    for (const TransitionId id : matcher.workspace().search.next_of(matcher, role)) {
      const Transition& transition = matcher.protocol().transitions[id];
      if (role == matcher.sender() && transition.from == matcher.state() && !matcher.is_enabled(transition))
        continue;
      if (!shown.insert(describe(matcher.protocol(), transition)).second) continue;
      allowed.push_back({.kind = transition.kind_for(role), .transition = id});
    }
  } catch (const RunStopped&) {
    return {};  // the verdict stands without this detail
  }
  return allowed;
}

void fail_at(RunResult& run, const Matcher& matcher, Outcome outcome) {
  run.outcome = std::move(outcome);
  run.allowed = allowed_for(matcher, run.outcome.role);
  involve_allowed(run);
}

RunResult diagnose_bad_receive(const Matcher& before, const Event& event, const Message* offered) {
  if (offered == nullptr)
    return violation_by(before, event, {.kind = Cause::Kind::empty_channel, .peer = event.from});
  return violation_by(before, event,
                      {.kind = Cause::Kind::other_message_is_next, .peer = event.from, .message = *offered});
}

RunResult diagnose_violation(const Matcher& before, const Event& event) {
  return violation_by(before, event, cause_of_violation(before, event));
}

RunResult diagnose_incomplete(const Matcher& matcher) {
  const std::vector<Due> dues = matcher.dues();
  assert(!dues.empty());
  const RoleId role = dues.front().role;
  const EventKind due = dues.front().peer == no_role ? EventKind::send : EventKind::receive;
  RunResult failure;
  fail_at(
      failure, matcher,
      {.ending = Ending::incomplete, .role = role, .cause = {.kind = Cause::Kind::trace_ends_early, .due = due}});
  return failure;
}

}  // namespace parley
