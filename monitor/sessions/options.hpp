#pragma once

#include "base/limits.hpp"
#include "monitor/maps/log_map.hpp"
#include "monitor/monitor.hpp"

namespace parley {

struct SessionOptions {
  std::optional<std::string> key;  ///< a dotted path to each line's session
  const LogMap* map = nullptr;
  Demand demand = Demand::conforming;
  bool follows = false;
  bool skips_started = false;
  bool explains = false;
  std::optional<double> idle_seconds;
  std::uint64_t most_open = limits::open_sessions;
  unsigned jobs = 1;
  /// Only the sessions whose hash leaves this remainder.
  std::uint64_t share = 0;
  std::uint64_t shares = 1;

  // These trade time for memory, and never change a verdict. Tests make them small.
  std::size_t batch_lines = 8'192;
  std::size_t stretch = 32;  ///< after so many events a session looks for a milestone
  /// A line of a finished session that comes later than this opens a new one.
  std::uint64_t remembered_lines = limits::remembered_lines;
};

}  // namespace parley
