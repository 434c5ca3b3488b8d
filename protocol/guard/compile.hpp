#pragma once

#include "protocol/guard/expr.hpp"

namespace parley {

/// Compiles one node of a guard, whose operands are compiled already. There is a routine for each operator and each
/// kind of operand, so that `x > r` is one call without a branch (closure generation: Feeley and Lapalme, 1987).
Expr::Routine routine_for(const Expr& expr);

}  // namespace parley
