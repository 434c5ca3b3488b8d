#pragma once

#include "solver/accelerate.hpp"
#include "solver/reach.hpp"

namespace parley {

/// Bounded model checking: a path with the fewest edges and shortcuts, and with small values if there are such.
/// The answer is `no` only when every path has been tried, as in a graph without cycles.
Reach unroll(SmtContext& smt, const System& system, const std::vector<Shortcut>& shortcuts, std::uint32_t start,
             std::uint32_t goal, std::size_t longest, Reach::Wanted wanted);

}  // namespace parley
