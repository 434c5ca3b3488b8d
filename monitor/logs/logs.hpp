#pragma once

#include <string>
#include <vector>

#include "base/io/input.hpp"
#include "monitor/monitor.hpp"

namespace parley {

struct LogResult {
  RunResult run;
  std::optional<Error::Position> failed_at;  ///< of the event that leaves the language
};

/// "-" is standard input.
std::vector<LineReader> open_logs(const std::vector<std::string>& paths);

/// Whose events the logs have, by role, and whether any is a receive. Throws `Error` like the next.
struct LogCensus {
  std::vector<bool> has_events;
  bool has_receives = false;

  void add(const Event& event) {
    has_events[event.actor()] = true;
    has_receives = has_receives || event.kind == EventKind::receive;
  }
};
LogCensus take_census(const Protocol& protocol, std::vector<LineReader> files);

/// Judges JSON Lines files as one run. One file is read in its order, and several are merged by cause and effect.
/// Throws `Error` for a line that is not an event.
LogResult monitor_logs(const Protocol& protocol, std::vector<LineReader> logs, Demand demand);

}  // namespace parley
