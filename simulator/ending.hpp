#pragma once

#include "monitor/matcher.hpp"
#include "protocol/channels.hpp"
#include "protocol/run_result.hpp"
#include "runtime/actor.hpp"

namespace parley {

/// Judges a simulated or live run whose trace conforms. Its outcome so far says why its driver stopped, and is
/// `finished` if nobody could move. It becomes a failure if a role has left too early, or if the roles are stuck.
void judge_ending(RunResult& run, const Matcher& matcher, const Cast& cast, const Inboxes& inboxes);

/// Under arrivals, a run may finish with messages that their roles have given up on and never asked for. These
/// events complete its trace.
Trace late_arrivals(const Inboxes& inboxes);

/// How many events canonical machines get, after a violation, to show what it leads to.
inline constexpr std::uint64_t aftermath_steps = 1'000;

/// No actor can move: notes in `failure` who waits for what, and what lies unread.
void add_standstill(RunResult& failure, const Cast& cast, const Inboxes& inboxes);

/// Adds the standard error of the role at fault, and tells every actor that the run is over.
void close_run(Cast& cast, RunResult& run);

}  // namespace parley
