#pragma once

#include "monitor/matcher.hpp"
#include "protocol/run_result.hpp"

namespace parley {

/// The facts of why a trace fails. The caller adds the index and the trace.

/// `event` is a receive, but the network offers `offered` on its channel, or nothing if that is null.
RunResult diagnose_bad_receive(const Matcher& before, const Event& event, const Message* offered);

/// No run has `event` after the events that `before` has been fed.
RunResult diagnose_violation(const Matcher& before, const Event& event);

/// The trace conforms, and the run is not over.
RunResult diagnose_incomplete(const Matcher& matcher);

/// Gives `run` that outcome, with what the protocol lets its role do next.
void fail_at(RunResult& run, const Matcher& matcher, Outcome outcome);

std::vector<Allowed> allowed_for(const Matcher& matcher, RoleId role);

}  // namespace parley
