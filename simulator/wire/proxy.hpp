#pragma once

#include "monitor/sessions/summary.hpp"
#include "runtime/wire/wiring.hpp"

namespace parley {

struct ProxyWatcher {
  std::function<void(const Address&)> on_listening;
  std::function<void(const Finding&)> on_finding;  ///< one that fails or is undecided
};

/// Stands between two programs, and judges each connection as a session. Frames are passed on whatever the verdict.
/// It ends when a client that it has started exits, or at an interrupt. Throws `Error`.
SessionSummary run_proxy(const Protocol& protocol, const Wiring& wiring, const ProxyWatcher& watcher);

}  // namespace parley
