#pragma once

#include "simulator/simulation.hpp"

namespace parley {

/// What follows the last decision of a schedule: nothing, or the simplest moves and values.
enum class Afterwards : std::uint8_t { stop, go_on };

/// Takes the decisions in order, passing over those that are not possible. `taken` gets what really happened,
/// up to the failure if there is one.
RunResult follow(Simulation& simulation, const Schedule& schedule, Afterwards afterwards, std::uint64_t max_steps,
                 Schedule& taken);

/// On a wire, where timing plays a part: follows the schedule several times, each with fresh programs. The result
/// is a run that fails, like `sought` if that is given, or else the last. It says how often that happened.
RunResult follow_often(Simulation& simulation, const Schedule& schedule, Schedule& taken,
                       const RunResult* sought = nullptr);

/// Both fail, with the same kind, blamed on the same role.
bool is_same_failure(const RunResult& a, const RunResult& b);

/// Repeats a run. If it no longer fails, it goes on, to see that the changed programs finish it well.
RunResult replay(const Protocol& protocol, const Schedule& schedule, const Implementations& implementations,
                 std::uint64_t max_steps);

}  // namespace parley
