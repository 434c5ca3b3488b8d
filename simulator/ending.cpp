#include "simulator/ending.hpp"

#include "monitor/diagnosis.hpp"
#include "runtime/standing.hpp"

#include <algorithm>
#include <tuple>

namespace parley {
namespace {

Outcome early_exit_of(RoleId role, const Actor& actor, EventKind due) {
  return {.ending = Ending::early_exit,
          .role = role,
          .cause = {.kind = actor.has_exited() ? Cause::Kind::exited_too_early : Cause::Kind::done_too_early,
                    .due = due}};
}

/// In a run that was cut, only a role that is done can be behind for good.
std::vector<Due> arrears_at_end(const Matcher& matcher, const Cast& cast, const Inboxes& inboxes,
                                bool stands_still) {
  if (stands_still)
    return matcher.concurrent()->can_rest(no_role) ? std::vector<Due>() : all_arrears(matcher, inboxes);
  std::vector<Due> dues;
  for (RoleId role = 0; role < static_cast<RoleId>(cast.size()); ++role) {
    if (const auto due = cast[role]->stance().done ? arrears_of(role, matcher, inboxes[role]) : std::nullopt)
      dues.push_back(*due);
  }
  return dues;
}

/// The blame is on a role that the protocol waits for, if there is one, and not on those that wait for it in turn.
Outcome deadlock_of(const Network& network, const std::vector<Due>& dues, const Cast& cast, const Inboxes& inboxes,
                    RoleId first_discontent) {
  if (dues.empty())
    return {
        .ending = Ending::deadlock, .role = first_discontent, .cause = {.kind = Cause::Kind::waits_past_the_end}};
  const auto program =
      std::ranges::find_if(dues, [&](const Due& each) { return !cast[each.role]->is_canonical(); });
  const Due& due = program != dues.end() ? *program : dues.front();
  for (const std::unique_ptr<Inbox::Channel>& channel : inboxes[due.role].channels()) {
    if (channel->from != due.peer || channel->messages.empty()) continue;
    const Inbox& inbox = inboxes[due.role];
    if (network.place_of(inbox, *channel, due.message)) break;
    const Inbox::Channel& blocker = network.has_mailboxes() ? *inbox.find(inbox.order.front()) : *channel;
    return {.ending = Ending::deadlock,
            .role = due.role,
            .cause = {
                .kind = Cause::Kind::message_is_in_the_way, .peer = due.peer, .message = blocker.messages.front()}};
  }
  return {
      .ending = Ending::deadlock,
      .role = due.role,
      .cause = {.kind = due.peer == no_role ? Cause::Kind::waits_instead_of_sending : Cause::Kind::leaves_message,
                .peer = due.peer,
                .message = due.message}};
}

}  // namespace

Trace late_arrivals(const Inboxes& inboxes) {
  Trace events;
  for (std::size_t role = 0; role < inboxes.size(); ++role)
    std::ranges::move(inboxes[role].unread(static_cast<RoleId>(role)), std::back_inserter(events));
  return events;
}

void add_standstill(RunResult& failure, const Cast& cast, const Inboxes& inboxes) {
  for (std::size_t index = 0; index < cast.size(); ++index) {
    const auto each = static_cast<RoleId>(index);
    const Stance& stance = cast[each]->stance();
    const bool is_due = failure.outcome.ending == Ending::deadlock && each == failure.outcome.role;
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

void judge_ending(RunResult& run, const Matcher& matcher, const Cast& cast, const Inboxes& inboxes) {
  if (!run.outcome.passed() || run.outcome.ending == Ending::overflow) return;
  const Network& network = matcher.protocol().network;
  const bool stands_still = run.outcome.ending == Ending::finished;
  const std::vector<Due> dues =
      network.arrivals ? arrears_at_end(matcher, cast, inboxes, stands_still) : matcher.dues();
  RoleId first_discontent = no_role;
  for (std::size_t index = 0; index < cast.size(); ++index) {
    const auto role = static_cast<RoleId>(index);
    const auto is_its = [&](const Due& due) {
      return due.role == role && (network.arrivals || due.peer == no_role);
    };
    const auto due = std::ranges::find_if(dues, is_its);
    // Under arrivals a message may lie unread, if its role has given up on it.
    const bool must_receive = network.arrivals ? due != dues.end() && due->peer != no_role : !inboxes[role].empty();
    const Ending standing = standing_of(*cast[role], must_receive || due != dues.end() ? Duty::some : Duty::none);
    if (standing == Ending::deadlock && first_discontent == no_role) first_discontent = role;
    if (standing != Ending::early_exit) continue;
    fail_at(run, matcher, early_exit_of(role, *cast[role], must_receive ? EventKind::receive : EventKind::send));
    add_standstill(run, cast, inboxes);
    run.waits.clear();  // the others may well be able to go on
    return;
  }
  if (!stands_still || first_discontent == no_role) return;
  fail_at(run, matcher, deadlock_of(network, dues, cast, inboxes, first_discontent));
  add_standstill(run, cast, inboxes);
}

void close_run(Cast& cast, RunResult& run) {
  if (run.outcome.failed() && run.outcome.role != no_role)
    run.standard_error = cast[run.outcome.role]->diagnostics();
  for (const std::unique_ptr<Actor>& actor : cast) actor->stop();
}

}  // namespace parley
