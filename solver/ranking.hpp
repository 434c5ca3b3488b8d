#pragma once

#include "solver/system.hpp"

namespace parley {

/// By node: no endless path stays in its strongly connected component. It is proved with the differences
/// that the guards compare as ranking functions, so `false` only means that no proof was found.
/// `invariants` is empty, or has for each node a condition that the paths in question meet there.
std::vector<bool> loops_end(SmtContext& smt, const System& system, const Terms& invariants = {});

}  // namespace parley
