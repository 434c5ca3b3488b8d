#pragma once

#include "simulator/findings.hpp"
#include "simulator/monitor/matcher.hpp"

/// Says why a trace fails. The caller adds the index and the trace.
namespace parley {

/// `event` is a receive, but `head`, which is null for an empty channel, is the next message there.
Failure explain_bad_receive(const Matcher& before, const Event& event, const Message* head);
/// No run has `event` after the events that `before` has been fed.
Failure explain_violation(const Matcher& before, const Event& event);
/// The trace conforms, and the run is not over.
Failure explain_incomplete(const Matcher& matcher);

/// What the protocol lets `role` do next.
std::vector<Allowed> allowed_for(const Matcher& matcher, RoleId role);
/// A role without which the run cannot go on, or `no_role` if it is complete.
RoleId role_that_is_due(const Matcher& matcher);

}  // namespace parley
