#pragma once

#include <string>
#include <vector>

#include "monitor/monitor.hpp"

namespace parley {

struct LogResult {
  RunResult run;
  std::optional<Error::Position> failed_at;  ///< of the event that leaves the language
};

/// Judges JSON Lines files; "-" is standard input. One file is read in its order, and several are merged
/// by cause and effect. Throws `Error` for a line that is not an event.
LogResult monitor_logs(const Protocol& protocol, const std::vector<std::string>& paths, Demand demand);

}  // namespace parley
