#pragma once

#include "base/io/input.hpp"
#include "monitor/sessions/options.hpp"
#include "monitor/sessions/summary.hpp"

#include <functional>

namespace parley {

/// Hears of things as they happen, on the calling thread. Each call gets the summary so far, which has no verdicts
/// yet.
struct SessionWatcher {
  std::function<void(const SessionSummary&, const Finding&)> on_finding;  ///< one that fails or is undecided
  std::function<void(const SessionSummary&, const DamagedLine&)> on_damage;
  std::function<void(const SessionSummary&, const Explained&)> on_explained;
  std::function<void(const SessionSummary&, std::optional<double> share_read, std::uint64_t open)> on_progress;
};

/// Judges logs that hold many runs, lines of their own making, or OpenTelemetry's spans. Throws `Error` if the
/// options do not suit them.
SessionSummary judge_sessions(const Protocol& protocol, std::vector<LineReader> logs, const SessionOptions& options,
                              const SessionWatcher& watcher = {});

}  // namespace parley
