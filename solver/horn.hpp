#pragma once

#include "solver/system.hpp"

namespace parley {

/// Asks Spacer whether a path leads from node `start`, with any values, to `goal`. `unsat` is returned only
/// after its invariant has been checked edge by edge on the plain solver.
z3::check_result solve_horn(SmtContext& smt, const System& system, std::uint32_t start, std::uint32_t goal);

}  // namespace parley
