#pragma once

#include "protocol/message.hpp"

namespace parley {

struct LogLine {
  std::uint32_t file = 0;
  std::uint64_t number = 0;

  auto operator<=>(const LogLine&) const = default;
};

struct Logged {
  Event event;
  LogLine line;
  std::uint64_t tick = 0;  ///< the lines of all logs that were read before; only sessions need it
};

}  // namespace parley
