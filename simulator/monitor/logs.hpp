#pragma once

#include <string>
#include <vector>

#include "simulator/findings.hpp"

namespace parley {

struct LogResult {
  RunResult run;
  std::string failed_at;  ///< "file:line" of the event that leaves the language
};

/// Judges JSON Lines files; "-" is standard input. One file is read in its order, and several are merged
/// by cause and effect. Throws `Error` for a line that is not an event.
LogResult monitor_logs(const Protocol& protocol, const std::vector<std::string>& paths, bool complete);

}  // namespace parley
