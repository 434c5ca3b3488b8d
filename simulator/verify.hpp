#pragma once

#include "checker/check.hpp"

namespace parley {

/// `decide`, and for a protocol with blocks what it leaves open: a suspect is reported if its trace runs, and then
/// the canonical machines are run and searched. Without loops and data, that search always ends with a verdict if
/// it has the time and the room.
Verdict verify(const Protocol& protocol, double timeout_seconds = default_check_seconds);

/// What becomes of the canonical machines when they are steered through `trace`, and no further.
RunResult perform(const Protocol& protocol, const Trace& trace);

}  // namespace parley
