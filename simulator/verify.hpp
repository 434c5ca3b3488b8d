#pragma once

#include "checker/check.hpp"

namespace parley {

/// `decide`, and for a protocol with blocks or time-outs what it leaves open: a suspect is reported if its trace
/// runs, and then the canonical machines are run and searched. Without loops and data, that search always ends with
/// a verdict if it has the time and the room.
Verdict verify(const Protocol& protocol, double timeout_seconds = default_check_seconds);

/// For a protocol that is implementable on `fifo`: a role that would not be with a mailbox, because it has to leave
/// a message unread while it takes a later one. Only a short look is taken, so one may be missed.
std::optional<RoleId> role_that_holds_back(const Protocol& protocol);

/// What becomes of the canonical machines when they are steered through `trace`, and no further.
RunResult perform(const Protocol& protocol, const Trace& trace);

}  // namespace parley
