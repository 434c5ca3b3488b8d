#pragma once

#include <functional>

#include "protocol/run_result.hpp"
#include "runtime/actor.hpp"

namespace parley {

struct LiveOptions {
  std::uint64_t seed = 0;
  std::uint64_t max_steps = 10'000;
  unsigned threads = 1;
  Implementations implementations;
  /// If not empty, the roles act only in this order, and the run is cut after it.
  Trace script;
  /// Called for each event in a causally valid order, never twice at once. The run waits for it.
  std::function<void(const Event&)> on_event;
};

/// One monitored run on the Asio runtime. The protocol must be well-formed.
RunResult run_live(const Protocol& protocol, const LiveOptions& options);

}  // namespace parley
