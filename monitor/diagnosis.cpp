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

std::optional<Due> first_unread(RoleId role, const Inbox& inbox) {
  std::optional<Due> due;
  for (const std::unique_ptr<Inbox::Channel>& channel : inbox.channels()) {
    if (!channel->messages.empty() && (!due || channel->from < due->peer))
      due = {.role = role, .peer = channel->from, .message = channel->messages.front()};
  }
  return due;
}

/// With `shows_values`, the event is the first that the log has of its message.
Cause cause_among_branches(const ConcurrentMatcher& before, const Event& event, bool shows_values) try {
  using enum Cause::Kind;
  if (before.is_complete()) return {.kind = protocol_has_ended};
  if (std::optional<Cause> cause = shows_values ? before.barring_guards(event) : std::nullopt) return *cause;
  if (event.kind == EventKind::send && before.is_out_of_turn(event))
    return {.kind = out_of_turn, .peer = event.to, .message = event.message};
  for (const Due& due : before.dues()) {
    if (due.role == event.actor() && due.peer != no_role && event.kind == EventKind::send)
      return {.kind = receive_is_owed, .peer = due.peer, .message = due.message};
  }
  return {.kind = not_allowed_here};
} catch (const RunStopped&) {
  return {.kind = Cause::Kind::not_allowed_here};  // the verdict stands without the details
}

/// First those who can only send, as nobody holds them up.
std::vector<Due> dues_of_the_seen(const Matcher& matcher) {
  const Protocol& protocol = matcher.protocol();
  std::vector<Due> dues;
  RoleId last_seen = 0;
  for (RoleId role = 0; role < protocol.role_count(); ++role) {
    if (!protocol.sight.sees(role)) continue;
    last_seen = role;
    const std::vector<Allowed> allowed = allowed_for(matcher, role);
    const auto taking = std::ranges::find(allowed, EventKind::receive, &Allowed::kind);
    if (!allowed.empty())
      dues.push_back({role, taking == allowed.end() ? no_role : protocol.transitions[taking->transition].sender});
  }
  if (dues.empty()) dues.push_back({.role = last_seen});
  std::ranges::stable_partition(
      dues, [&](const Due& due) { return due.peer != no_role && !protocol.sight.sees(due.peer); });
  std::ranges::stable_partition(dues, [](const Due& due) { return due.peer == no_role; });
  return dues;
}

Cause cause_of_violation(const Matcher& before, const Event& event) {
  using enum Cause::Kind;
  const Matcher::Lane& lane = before.lanes()[event.actor()];
  if (event.kind == EventKind::timeout) return {.kind = may_not_give_up, .peer = event.from};
  if (event.message.signature() == foreign_signature) return {.kind = foreign_message, .message = event.message};
  if (before.concurrent())
    return cause_among_branches(*before.concurrent(), event,
                                event.kind == EventKind::send || !before.protocol().sight.sees(event.from));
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

RunResult diagnose_bad_receive(const Matcher& before, const Event& event, const Inbox& inbox) {
  using enum Cause::Kind;
  const Network& network = before.protocol().network;
  const Inbox::Channel* channel = inbox.find(event.from);
  if (channel == nullptr || channel->messages.empty())
    return violation_by(before, event, {.kind = empty_channel, .peer = event.from});
  if (network.reorders())
    return violation_by(before, event, {.kind = not_on_its_way, .peer = event.from, .message = event.message});
  if (network.has_mailboxes()) channel = inbox.find(inbox.order.front());
  return violation_by(before, event,
                      {.kind = other_message_is_next, .peer = channel->from, .message = channel->messages.front()});
}

std::optional<Due> arrears_of(RoleId role, const Matcher& matcher, const Inbox& inbox) {
  if (matcher.concurrent()->can_rest(role)) return {};
  const std::optional<Due> first = first_unread(role, inbox);
  const std::vector<Allowed> allowed = allowed_for(matcher, role);
  const bool can_send = std::ranges::count(allowed, EventKind::send, &Allowed::kind) > 0;
  for (const Allowed& each : allowed) {
    if (!can_send && each.message)
      return Due{
          .role = role, .peer = matcher.protocol().transitions[each.transition].sender, .message = *each.message};
  }
  return first && !can_send ? first : Due{.role = role};
}

std::vector<Due> all_arrears(const Matcher& matcher, const Inboxes& inboxes) {
  std::vector<Due> dues;
  for (std::size_t role = 0; role < inboxes.size(); ++role) {
    if (!matcher.protocol().sight.sees(static_cast<RoleId>(role))) continue;
    if (const auto due = arrears_of(static_cast<RoleId>(role), matcher, inboxes[role])) dues.push_back(*due);
  }
  for (std::size_t role = 0; role < inboxes.size() && dues.empty(); ++role) {
    if (const auto due = first_unread(static_cast<RoleId>(role), inboxes[role])) dues.push_back(*due);
  }
  if (dues.empty() && matcher.protocol().sight.lacks_roles()) return dues_of_the_seen(matcher);
  if (dues.empty()) dues = matcher.dues();
  // Each role alone may be at rest in some run, and not all in one.
  for (RoleId role = 0; role < inboxes.size() && dues.empty(); ++role) {
    if (!allowed_for(matcher, role).empty() || role + 1U == inboxes.size()) dues.push_back({.role = role});
  }
  std::ranges::stable_partition(dues, [](const Due& due) { return due.peer == no_role; });
  return dues;
}

RunResult diagnose_violation(const Matcher& before, const Event& event) {
  return violation_by(before, event, cause_of_violation(before, event));
}

RunResult diagnose_incomplete(const Matcher& matcher, const Inboxes& inboxes, Waits waits) {
  const std::vector<Due> dues = matcher.protocol().network.arrivals      ? all_arrears(matcher, inboxes)
                                : matcher.protocol().sight.lacks_roles() ? dues_of_the_seen(matcher)
                                                                         : matcher.dues();
  assert(!dues.empty());
  const RoleId role = dues.front().role;
  const EventKind due = dues.front().peer == no_role ? EventKind::send : EventKind::receive;
  RunResult failure;
  fail_at(failure, matcher,
          {.ending = waits == Waits::listed ? Ending::stalled : Ending::incomplete,
           .role = role,
           .cause = {.kind = Cause::Kind::trace_ends_early, .due = due}});
  for (RoleId other = 0; other < inboxes.size() && waits == Waits::listed; ++other) {
    if (!matcher.protocol().sight.sees(other)) continue;
    Wait wait{.role = other};
    for (const Allowed& each : allowed_for(matcher, other)) {
      if (each.kind != EventKind::receive) continue;
      wait.expected.push_back(each.transition);
      wait.awaited.push_back(matcher.protocol().transitions[each.transition].sender);
    }
    sort_unique(wait.awaited);
    if (!wait.expected.empty()) failure.waits.push_back(std::move(wait));
  }
  return failure;
}

}  // namespace parley
