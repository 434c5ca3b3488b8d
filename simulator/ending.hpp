#pragma once

#include "runtime/actor.hpp"
#include "runtime/channels.hpp"
#include "simulator/findings.hpp"
#include "simulator/monitor/matcher.hpp"

/// Faults of a run whose trace conforms. The caller adds the index and the trace.
namespace parley {

/// An early exit or, if no actor can move (`quiet`), a deadlock.
std::optional<Failure> judge_ending(const Matcher& matcher, const Cast& cast, const Inboxes& inboxes, bool quiet);

/// How many events canonical machines get, after a violation, to show what it leads to.
inline constexpr std::uint64_t aftermath_steps = 1'000;
/// No actor can move: notes in `failure` who waits for what, and what lies unread.
void add_standstill(Failure& failure, const Cast& cast, const Inboxes& inboxes);

Failure failure_of(const Protocol& protocol, const ProgramFault& fault);

/// Adds the standard error of the role at fault, and tells every actor that the run is over.
void close_run(Cast& cast, std::optional<Failure>& failure);

}  // namespace parley
