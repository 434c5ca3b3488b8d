#include "monitor/logs/merger.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {

LogMerger::LogMerger(const Monitor& monitor, std::vector<TraceReader*> readers)
    : protocol_(monitor.matcher().protocol()),
      readers_(std::move(readers)),
      matcher_(monitor.matcher()),
      inboxes_(monitor.inboxes()),
      waiting_(inboxes_.size()),
      file_of_(inboxes_.size(), no_file),
      has_untaken_(inboxes_.size()),
      is_silent_(readers_.size()) {
  if (protocol_.network.has_mailboxes()) mailboxes_.emplace(inboxes_.size());
  assume_order_is_known();
  read_further();
}

/// Nothing tells the order in the mailbox of a role that is not seen.
void LogMerger::assume_order_is_known() {
  std::vector<std::uint64_t>& known = matcher_.workspace().known_order;
  for (std::size_t role = 0; role < known.size(); ++role)
    known[role] = protocol_.sight.sees(static_cast<RoleId>(role)) ? UINT64_MAX : 0;
}

bool LogMerger::all_have_ended() const {
  return readers_.empty() ? is_ended_ : std::ranges::all_of(readers_, &TraceReader::has_ended);
}

void LogMerger::add(Logged logged) {
  if (logged.event.kind != EventKind::send && is_in_a_mailbox(logged.event)) mailboxes_->note_taking(logged.event);
  ++unplaced_;
  waiting_[logged.event.actor()].push(std::move(logged));
}

std::optional<Logged> LogMerger::next() {
  // A stream that never pauses must not keep a quiet one from being heard.
  constexpr std::uint64_t calls_between_looks = 1024;
  if (has_met_silence_ && ++calls_ % calls_between_looks == 0) {
    read_further();
    if (std::optional<Logged> logged = take_in_turn()) return logged;
  }
  for (; !receivers_.empty(); receivers_.pop()) {
    if (!matcher_.lanes()[receivers_.front()].owed.empty() && is_ready(receivers_.front()))
      return take(receivers_.front());
  }
  if (matcher_.sender() != no_role && is_ready(matcher_.sender())) return take(matcher_.sender());
  do {
    if (std::optional<Logged> logged = take_in_turn()) return logged;
  } while (read_further());
  return ends_are_cuts_ ? std::nullopt : take_unsent();
}

bool LogMerger::read_from(std::uint32_t file) {
  std::optional<Event> event = readers_[file]->next();
  is_silent_[file] = !event;
  if (!event) {
    has_met_silence_ = has_met_silence_ || !readers_[file]->has_ended();
    return false;
  }
  const RoleId role = event->actor();
  if (file_of_[role] != no_file && file_of_[role] != file) {
    readers_[file]->fail(fmt::format("{} has events in {} too; each role's events must stand in one log",
                                     in_quotes(protocol_.roles[role]),
                                     printable(readers_[file_of_[role]]->lines().name())));
  }
  file_of_[role] = file;
  add({std::move(*event), {file, readers_[file]->lines().line_number()}});
  return true;
}

/// A log may hold several roles, so the event that unblocks the others can lie anywhere in it.
bool LogMerger::read_further() {
  bool any = false;
  for (std::uint32_t file = 0; file < readers_.size(); ++file) any = read_from(file) || any;
  return any;
}

bool LogMerger::is_ready(RoleId role) {
  if (waiting_[role].empty() && file_of_[role] != no_file && !is_silent_[file_of_[role]]) read_from(file_of_[role]);
  if (waiting_[role].empty()) return false;
  const Event& event = waiting_[role].front().event;
  switch (event.kind) {
    case EventKind::send: return !is_in_a_mailbox(event) || has_its_place(event);
    case EventKind::receive: return !protocol_.sight.sees(event.from) || can_be_received(event);
    case EventKind::timeout: break;
  }
  return true;
}

/// In order, another message at the head is a fault whatever is sent later.
bool LogMerger::can_be_received(const Event& receive) const {
  const Inbox::Channel* channel = inboxes_[receive.to].find(receive.from);
  if (channel == nullptr || channel->messages.empty()) return false;
  return !protocol_.network.reorders() ||
         protocol_.network.place_of(inboxes_[receive.to], *channel, receive.message);
}

bool LogMerger::has_its_place(const Event& send) const {
  return !mailboxes_->sender_ahead_of(send) && (mailboxes_->is_taken(send) || all_have_ended());
}

/// No log tells the order of messages that are never taken, unless they have one sender.
void LogMerger::note_place(const Event& send) {
  if (!mailboxes_->is_taken(send) && !has_untaken_[send.to]) {
    has_untaken_[send.to] = true;
    for (std::size_t role = 0; role < waiting_.size(); ++role) {
      for (std::size_t place = 0; role != send.from && place < waiting_[role].size(); ++place) {
        const Event& other = waiting_[role][place].event;
        if (other.kind == EventKind::send && other.to == send.to)
          matcher_.workspace().known_order[send.to] = mailboxes_->sent_to(send.to);
      }
    }
  }
  mailboxes_->note_send(send);
}

std::optional<Logged> LogMerger::take_in_turn() {
  for (std::size_t tried = 0; tried < waiting_.size(); ++tried) {
    turn_ = static_cast<RoleId>((turn_ + 1U) % waiting_.size());
    if (is_ready(turn_)) return take(turn_);
  }
  return {};
}

Logged LogMerger::take(RoleId role) {
  Logged logged = std::move(waiting_[role].front());
  waiting_[role].pop();
  --unplaced_;
  if (logged.event.kind == EventKind::send) {
    receivers_.push(logged.event.to);
    if (is_in_a_mailbox(logged.event)) note_place(logged.event);
  }
  return logged;
}

RoleId LogMerger::awaited_by(RoleId role) const {
  const Event& event = waiting_[role].front().event;
  return event.kind == EventKind::send ? mailboxes_->sender_ahead_of(event).value_or(event.to) : event.from;
}

bool LogMerger::has_no_more(RoleId role) const {
  return file_of_[role] != no_file ? readers_[file_of_[role]]->has_ended() : all_have_ended();
}

/// Every role that has events left waits for a send. The fault lies where a chain of waiting closes, or comes to a
/// role whose log has ended.
std::optional<Logged> LogMerger::take_unsent() {
  // A send may be waiting only for the end of a log.
  if (mailboxes_ && !all_have_ended()) return {};
  if (std::optional<Logged> logged = take_in_turn()) return logged;
  for (std::size_t first = 0; first < waiting_.size(); ++first) {
    if (waiting_[first].empty()) continue;
    auto role = static_cast<RoleId>(first);
    const auto sender = [&] { return awaited_by(role); };
    for (std::size_t hops = 0; hops < waiting_.size() && !waiting_[sender()].empty(); ++hops) role = sender();
    if (!waiting_[sender()].empty() || has_no_more(sender())) return take(role);
  }
  return {};
}

}  // namespace parley
