#pragma once

#include "report/report.hpp"
#include "simulator/findings.hpp"

namespace parley {

/// "B breaks the protocol at event 5", "deadlock after 4 events".
std::string summarise(const Protocol& protocol, const Failure& failure);
std::string draw_failure(const Protocol& protocol, const Failure& failure, const Style& style);
/// Why it is a failure, what was allowed, who waits for what, and what lies unread.
std::string explain(const Protocol& protocol, const Failure& failure, const Style& style);
/// What a failed program left on its two streams.
std::string program_output(std::string_view pending, std::string_view standard_error);
std::string failure_json(const Protocol& protocol, const Failure& failure);

/// `context` follows the summary in the headline.
Report failure_report(const Protocol& protocol, const Failure& failure, std::string_view context,
                      const Style& style);

}  // namespace parley
