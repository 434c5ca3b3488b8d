#pragma once

#include "solver/system.hpp"

namespace parley {

/// By node: no endless path stays in its strongly connected component. It is proved with the differences
/// that the guards compare as ranking functions, so `false` only means that no proof was found.
std::vector<bool> loops_end(SmtContext& smt, const System& system);

}  // namespace parley
