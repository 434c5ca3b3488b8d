#pragma once

#include "base/io/input.hpp"
#include "cli/invocation.hpp"
#include "monitor/maps/log_map.hpp"
#include "report/sessions.hpp"

namespace parley::cli {

/// `monitor`, for all but a plain trace of one run. `map` may be null.
Report monitor_sessions(Invocation& invocation, const Protocol& protocol, const LogMap* map,
                        std::vector<LineReader> logs);

/// A failure near the start of a long log is not to wait for a second opinion.
bool are_quick_to_read_again(const std::vector<std::string>& paths);

/// Gives `--mermaid` and `--html` what they are to show. Returns the example of the commonest cause.
RunResult write_examples(Invocation& invocation, const Protocol& protocol, const SessionReporter& reporter,
                         const SessionSummary& summary);

}  // namespace parley::cli
