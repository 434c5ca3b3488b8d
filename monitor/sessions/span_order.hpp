#pragma once

#include "monitor/sessions/judge.hpp"
#include "monitor/sessions/record.hpp"

namespace parley {

/// Judges the spans of one trace. Each service's events are ordered by its own clock. Those that the clock cannot
/// tell apart may be in any order, and a failure is one only if it is in all of them, of which `most_orders` are
/// tried. `has_its_root` says that the span with which the trace began is among those that were read.
Finding judge_spans(const Protocol& protocol, SessionJudge& judge, std::vector<Record>& records, Demand demand,
                    bool has_its_root, std::size_t most_orders);

}  // namespace parley
