#pragma once

#include "runtime/actor.hpp"
#include "runtime/channels.hpp"
#include "simulator/findings.hpp"
#include "simulator/monitor/matcher.hpp"

/// Faults of a run whose trace conforms. The caller adds the index and the trace.
namespace parley {

/// An early exit or, if no actor can move (`quiet`), a deadlock.
std::optional<Failure> judge_ending(const Matcher& matcher, const Cast& cast, const Inboxes& inboxes, bool quiet);

Failure failure_of(const Protocol& protocol, const ProgramFault& fault);

/// Adds the standard error of the role at fault, and tells every actor that the run is over.
void close_run(Cast& cast, std::optional<Failure>& failure);

}  // namespace parley
