#pragma once

#include "protocol/run_result.hpp"
#include "report/report.hpp"

namespace parley {

/// "at event 5, B sent release, but had to send refund to Pay", "deadlock after 4 events: ...".
std::string summarise(const Protocol& protocol, const RunResult& failure);

/// The end of its trace, with the bytes of a wire beside the events.
std::string draw_failure(const Protocol& protocol, const RunResult& failure, const Style& style);
/// Why it is a failure, what was allowed, who waits for what, and what lies unread.
std::string explain(const Protocol& protocol, const RunResult& failure, const Style& style);
/// What a failed program left on its two streams.
std::string program_output(std::string_view unfinished_line, std::string_view standard_error);
JsonObject failure_json(const Protocol& protocol, const RunResult& failure);

/// `context` follows the summary in the headline.
Report failure_report(const Protocol& protocol, const RunResult& failure, std::string_view context,
                      const Style& style);

}  // namespace parley
