#include "simulator/ending.hpp"

#include <tuple>

#include <fmt/core.h>

#include "protocol/describe.hpp"
#include "simulator/monitor/diagnosis.hpp"

namespace parley {
namespace {

Failure stalled(FailureKind kind, RoleId role, const Matcher& matcher, const Cast& cast, const Inboxes& inboxes) {
  Failure failure;
  failure.kind = kind;
  failure.role = role;
  failure.allowed = allowed_for(matcher, role);
  for (const Allowed& each : failure.allowed) failure.involved.push_back(each.transition);
  add_standstill(failure, cast, inboxes);
  if (kind != FailureKind::deadlock) failure.waits.clear();
  return failure;
}

}  // namespace

void add_standstill(Failure& failure, const Cast& cast, const Inboxes& inboxes) {
  for (std::size_t index = 0; index < cast.size(); ++index) {
    const auto each = static_cast<RoleId>(index);
    const Stance& stance = cast[each]->stance();
    const bool is_due = failure.kind == FailureKind::deadlock && each == failure.role;
    if (!stance.done && (is_due || !cast[each]->may_stop())) {
      failure.waits.push_back({each, {stance.listens_to.begin(), stance.listens_to.end()}, cast[each]->expected()});
    }
    for (const std::unique_ptr<Inbox::Channel>& channel : inboxes[each].channels()) {
      if (channel->messages.empty()) continue;
      failure.unread.push_back({channel->from, each, channel->messages.front(), channel->messages.size()});
    }
  }
  std::sort(failure.unread.begin(), failure.unread.end(),
            [](const Unread& a, const Unread& b) { return std::tie(a.to, a.from) < std::tie(b.to, b.from); });
}

std::optional<Failure> judge_ending(const Matcher& matcher, const Cast& cast, const Inboxes& inboxes, bool quiet) {
  const Protocol& protocol = matcher.protocol();
  RoleId discontent = no_role;
  for (std::size_t index = 0; index < cast.size(); ++index) {
    const auto role = static_cast<RoleId>(index);
    // In a trace that conforms, every message that was sent is one that its receiver has to take.
    if (cast[role]->stance().done && (role == matcher.sender() || !inboxes[role].empty())) {
      Failure failure = stalled(FailureKind::early_exit, role, matcher, cast, inboxes);
      failure.reason = fmt::format("{} said that it was done, but still has to {}", role_name(protocol, role),
                                   inboxes[role].empty() ? "send" : "receive");
      return failure;
    }
    if (quiet && discontent == no_role && !cast[role]->may_stop()) discontent = role;
  }
  if (!quiet) return {};
  const RoleId due = role_that_is_due(matcher);
  if (due == no_role && discontent == no_role) return {};
  Failure failure = stalled(FailureKind::deadlock, due != no_role ? due : discontent, matcher, cast, inboxes);
  const std::string role = role_name(protocol, failure.role);
  if (due == no_role) {
    failure.reason = fmt::format("the protocol has ended, but {} still waits for a message", role);
  } else if (matcher.lanes()[due].owed.empty()) {
    failure.reason = fmt::format("no role can move: it is {}'s turn to send, but it waits", role);
  } else {
    const Matcher::Entry& owed = matcher.lanes()[due].owed.front();
    failure.reason = fmt::format("no role can move: {} does not take {} from {}", role,
                                 describe(protocol, owed.message), role_name(protocol, owed.peer));
  }
  return failure;
}

Failure failure_of(const Protocol& protocol, const ProgramFault& fault) {
  Failure failure;
  switch (fault.kind) {
    case ProgramFault::Kind::crash: failure.kind = FailureKind::crash; break;
    case ProgramFault::Kind::timeout: failure.kind = FailureKind::timeout; break;
    case ProgramFault::Kind::bad_output: failure.kind = FailureKind::bad_output; break;
  }
  failure.role = fault.role;
  failure.reason = role_name(protocol, fault.role) + " " + fault.what();
  failure.pending = fault.pending;
  return failure;
}

void close_run(Cast& cast, std::optional<Failure>& failure) {
  if (failure && failure->role != no_role) failure->standard_error = cast[failure->role]->diagnostics();
  for (const std::unique_ptr<Actor>& actor : cast) actor->stop();
}

}  // namespace parley
