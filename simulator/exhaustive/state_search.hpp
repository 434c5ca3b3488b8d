#pragma once

#include "base/deadline.hpp"
#include "protocol/protocol.hpp"

#include <optional>

namespace parley {

struct StateSearch {
  /// A trace that leaves the language at its last event, or after which the machines are deadlocked.
  std::optional<Trace> fault;
  bool is_finished = false;  ///< there is none
};

/// Explores the canonical machines of a protocol without data, under the monitor.
StateSearch search_states(const Protocol& protocol, std::size_t most_states, const Deadline& deadline);

}  // namespace parley
