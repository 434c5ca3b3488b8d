#pragma once

#include "monitor/matcher.hpp"
#include "protocol/run_result.hpp"

namespace parley {

/// The facts of why a trace fails. The caller adds the index and the trace.

/// `event` is a receive that the network cannot deliver from `inbox`.
RunResult diagnose_bad_receive(const Matcher& before, const Event& event, const Inbox& inbox);

/// No run has `event` after the events that `before` has been fed.
RunResult diagnose_violation(const Matcher& before, const Event& event);

enum class Waits : std::uint8_t { left_out, listed };
/// The trace conforms, and the run is not over.
RunResult diagnose_incomplete(const Matcher& matcher, const Inboxes& inboxes, Waits waits = Waits::left_out);
/// Under arrivals: what `role` has left undone in every run that has the trace, if anything. Throws `Undecided`.
std::optional<Due> arrears_of(RoleId role, const Matcher& matcher, const Inbox& inbox);
/// Under arrivals, for a run that is not over: those of all roles, and what else it waits for if there are none.
std::vector<Due> all_arrears(const Matcher& matcher, const Inboxes& inboxes);

/// Gives `run` that outcome, with what the protocol lets its role do next.
void fail_at(RunResult& run, const Matcher& matcher, Outcome outcome);

std::vector<Allowed> allowed_for(const Matcher& matcher, RoleId role);

}  // namespace parley
