#pragma once

#include "runtime/actor.hpp"
#include "runtime/program/program.hpp"

namespace parley {

/// A process may have to compile or load before it first speaks, so it gets this many reply times for that.
inline constexpr double replies_for_a_start = 6;

inline constexpr double default_reply_seconds = 5;

/// Actors that are each played by a child process, over the line protocol. `command` is split into words as a
/// shell would, and started without one. A command that cannot be split or started is an `Error`.
ActorFactory process_actors(const std::string& command, double reply_seconds = default_reply_seconds,
                            Time time = Time::simulated);

}  // namespace parley
