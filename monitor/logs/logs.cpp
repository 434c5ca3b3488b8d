#include "monitor/logs/logs.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <algorithm>
#include <deque>

#include "base/process/interrupt.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "monitor/logs/trace_reader.hpp"
#include "monitor/matcher.hpp"
#include "monitor/monitor.hpp"

namespace parley {
namespace {

struct Logged {
  Event event;
  std::uint32_t file = 0;
  std::uint64_t line = 0;
};

/// Puts the events of several logs into an order in which each receive follows its send.
/// Among such orders it follows the protocol's, which keeps the monitor's backlog small.
class LogMerger {
 public:
  LogMerger(const Protocol& protocol, std::deque<TraceReader>& readers, const Matcher& matcher)
      : protocol_(protocol),
        readers_(readers),
        matcher_(matcher),
        waiting_(protocol.roles.size()),
        file_of_(protocol.roles.size(), no_file),
        in_flight_(protocol.roles.size() * protocol.roles.size()),
        ended_(readers.size()) {
    for (std::uint32_t file = 0; file < readers.size(); ++file) read_from(file);
  }

  std::optional<Logged> next() {
    for (; !receivers_.empty(); receivers_.pop()) {
      if (!matcher_.lanes()[receivers_.front()].owed.empty() && is_ready(receivers_.front()))
        return take(receivers_.front());
    }
    if (matcher_.sender() != no_role && is_ready(matcher_.sender())) return take(matcher_.sender());
    do {
      for (std::size_t tried = 0; tried < waiting_.size(); ++tried) {
        turn_ = static_cast<RoleId>((turn_ + 1U) % waiting_.size());
        if (is_ready(turn_)) return take(turn_);
      }
    } while (read_further());
    return take_unsent();
  }

 private:
  static constexpr std::uint32_t no_file = UINT32_MAX;

  bool read_from(std::uint32_t file) {
    std::optional<Event> event = ended_[file] ? std::nullopt : readers_[file].next();
    ended_[file] = !event;
    if (!event) return false;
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
  bool read_further() {
    bool any = false;
    for (std::uint32_t file = 0; file < readers_.size(); ++file) any = read_from(file) || any;
    return any;
  }

  std::uint64_t& in_flight(const Event& event) { return in_flight_[event.from * waiting_.size() + event.to]; }

  bool is_ready(RoleId role) {
    if (waiting_[role].empty() && file_of_[role] != no_file) read_from(file_of_[role]);
    if (waiting_[role].empty()) return false;
    const Event& event = waiting_[role].front().event;
    return for_kind(event.kind, true, in_flight(event) > 0);
  }

  Logged take(RoleId role) {
    Logged logged = std::move(waiting_[role].front());
    waiting_[role].pop();
    switch (logged.event.kind) {
      case EventKind::send:
        ++in_flight(logged.event);
        receivers_.push(logged.event.to);
        break;
      case EventKind::receive:
        if (in_flight(logged.event) > 0) --in_flight(logged.event);
    }
    return logged;
  }

  /// Every role that is left waits for a send. The fault lies where the chain of waiting ends or closes.
  std::optional<Logged> take_unsent() {
    const auto first =
        std::find_if(waiting_.begin(), waiting_.end(), [](const auto& queue) { return !queue.empty(); });
    if (first == waiting_.end()) return {};
    auto role = static_cast<RoleId>(first - waiting_.begin());
    for (std::size_t hops = 0; hops < waiting_.size(); ++hops) {
      if (const RoleId sender = waiting_[role].front().event.from; !waiting_[sender].empty()) role = sender;
    }
    return take(role);
  }

  const Protocol& protocol_;
  std::deque<TraceReader>& readers_;
  const Matcher& matcher_;
  std::vector<Queue<Logged>> waiting_;  // by role
  std::vector<std::uint32_t> file_of_;
  std::vector<std::uint64_t> in_flight_;
  std::vector<bool> ended_;
  Queue<RoleId> receivers_;
  RoleId turn_ = 0;
};

bool wait_for_input(int fd) {
  constexpr int milliseconds = 100;
  pollfd ready{fd, POLLIN, 0};
  while (!interrupt_requested()) {
    if (poll(&ready, 1, milliseconds) > 0) return true;
  }
  return false;
}

/// Where the events stood, by their index. A stretch of consecutive lines takes one entry.
class Origins {
 public:
  void add(const Logged& logged) {
    const bool continues =
        !stretches_.empty() && last().file == logged.file && last().line + (count_ - last().index) == logged.line;
    if (!continues) stretches_.push({count_, logged.line, logged.file});
    ++count_;
  }
  void forget_before(std::uint64_t index) {
    while (stretches_.size() > 1 && stretches_[1].index <= index) stretches_.pop();
  }
  [[nodiscard]] std::pair<std::uint32_t, std::uint64_t> file_and_line(std::uint64_t index) {
    forget_before(index);
    return {stretches_.front().file, stretches_.front().line + (index - stretches_.front().index)};
  }

 private:
  struct Stretch {
    std::uint64_t index;
    std::uint64_t line;
    std::uint32_t file;
  };
  [[nodiscard]] const Stretch& last() const { return stretches_[stretches_.size() - 1]; }
  Queue<Stretch> stretches_;
  std::uint64_t count_ = 0;
};

}  // namespace

LogResult monitor_logs(const Protocol& protocol, const std::vector<std::string>& paths, Demand demand) {
  const EventCodec& codec = protocol.table<EventCodec>();
  MonitorWorkspace workspace(protocol);
  Monitor monitor(workspace);
  std::deque<TraceReader> readers;
  for (const std::string& path : paths) {
    // A stream that stalls is judged at once, so that a fault is not held back until more comes.
    readers.emplace_back(codec, path).lines().before_blocking([&](int fd) {
      return monitor.settle() && wait_for_input(fd);
    });
  }
  Origins origins;
  try {
    std::optional<LogMerger> merger;
    if (readers.size() > 1) merger.emplace(protocol, readers, monitor.matcher());
    const auto next = [&]() -> std::optional<Logged> {
      if (merger) return merger->next();
      std::optional<Event> event = readers.front().next();
      if (!event) return {};
      return Logged{std::move(*event), 0, readers.front().lines().line_number()};
    };
    while (const std::optional<Logged> logged = next()) {
      if (interrupt_requested()) break;
      origins.add(*logged);
      if (!monitor.observe(logged->event)) break;
      origins.forget_before(monitor.settled_events());
    }
  } catch (const Error&) {
    if (monitor.settle()) throw;  // otherwise an earlier line has failed already
  }
  LogResult result{.run = monitor.result(interrupt_requested() ? Demand::conforming : demand)};
  if (result.run.outcome.ending == Ending::violation) {
    const auto [file, line] = origins.file_and_line(result.run.index);
    result.failed_at = {.file = readers[file].lines().name(), .line = line};
  } else if (interrupt_requested() && result.run.outcome.passed()) {
    result.run.outcome.ending = Ending::interrupted;
  }
  return result;
}

}  // namespace parley
