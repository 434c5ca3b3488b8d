#pragma once

#include "solver/system.hpp"

namespace parley {

/// By node, exactly the values with which a path from `start` is there, or nothing if that is not found. After an
/// edge, the variables that `forgotten` lists for it may hold anything.
std::optional<Terms> forward_closure(SmtContext& smt, System system,
                                     const std::vector<std::vector<std::uint32_t>>& forgotten, std::uint32_t start);

/// The formula as a guard, without its parts that say nothing more, and with `variables` in place of `constants`.
/// Null if it is still long, or has terms that no guard can say.
ExprPtr as_short_condition(SmtContext& smt, const z3::expr& formula, const Terms& constants,
                           const std::vector<ExprPtr>& variables);

}  // namespace parley
