#pragma once

#include "solver/reach.hpp"

namespace parley {

/// Lists the concrete states of a system, nearest first. That decides any system that has few, whatever its
/// guards look like. The answer is `unknown` as soon as they turn out to be many.
Reach enumerate_states(SmtContext& smt, const System& system, std::uint32_t start, std::uint32_t goal);

}  // namespace parley
