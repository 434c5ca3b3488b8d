#include "monitor/logs/merger.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {

LogMerger::LogMerger(const Protocol& protocol, std::deque<TraceReader>& readers, const Matcher& matcher)
    : protocol_(protocol),
      readers_(readers),
      matcher_(matcher),
      waiting_(protocol.roles.size()),
      file_of_(protocol.roles.size(), no_file),
      in_flight_(protocol.roles.size() * protocol.roles.size()),
      is_silent_(readers.size()) {
  read_further();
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

std::size_t LogMerger::unplaced() const {
  std::size_t count = 0;
  for (const Queue<Logged>& events : waiting_) count += events.size();
  return count;
}

bool LogMerger::read_from(std::uint32_t file) {
  std::optional<Event> event = readers_[file].next();
  is_silent_[file] = !event;
  if (!event) {
    has_met_silence_ = has_met_silence_ || !readers_[file].has_ended();
    return false;
  }
  const RoleId role = event->actor();
  if (file_of_[role] != no_file && file_of_[role] != file) {
    readers_[file].fail(fmt::format("{} has events in {} too; each role's events must stand in one log",
                                    in_quotes(protocol_.roles[role]),
                                    printable(readers_[file_of_[role]].lines().name())));
  }
  file_of_[role] = file;
  waiting_[role].push({std::move(*event), file, readers_[file].lines().line_number()});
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
  return for_kind(event.kind, true, in_flight(event) > 0, true);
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
  switch (logged.event.kind) {
    case EventKind::send:
      ++in_flight(logged.event);
      receivers_.push(logged.event.to);
      break;
    case EventKind::receive:
      if (in_flight(logged.event) > 0) --in_flight(logged.event);
      break;
    case EventKind::timeout: --in_flight(logged.event);
  }
  return logged;
}

bool LogMerger::has_no_more(RoleId role) const {
  return file_of_[role] != no_file ? readers_[file_of_[role]].has_ended()
                                   : std::ranges::all_of(readers_, &TraceReader::has_ended);
}

/// Every role that has events left waits for a send. The fault lies where a chain of waiting closes, or comes to a
/// role whose log has ended.
std::optional<Logged> LogMerger::take_unsent() {
  for (std::size_t first = 0; first < waiting_.size(); ++first) {
    if (waiting_[first].empty()) continue;
    auto role = static_cast<RoleId>(first);
    const auto sender = [&] { return waiting_[role].front().event.from; };
    for (std::size_t hops = 0; hops < waiting_.size() && !waiting_[sender()].empty(); ++hops) role = sender();
    if (!waiting_[sender()].empty() || has_no_more(sender())) return take(role);
  }
  return {};
}

}  // namespace parley
