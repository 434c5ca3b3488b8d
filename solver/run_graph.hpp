#pragma once

#include "protocol/unfolding/run_cursor.hpp"
#include "solver/partial_stepper.hpp"
#include "solver/queries.hpp"

namespace parley {

/// Adds the points of `cursor` to `graph`, with a start that has `registers`. Each edge has the values of its
/// event. False if the graph has become too large for the solver.
bool add_runs(RunGraph& graph, RunCursor& cursor, const Values& registers, PartialStepper& stepper);

}  // namespace parley
