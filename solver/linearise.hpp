#pragma once

#include "solver/smt.hpp"

namespace parley {

/// A linear formula that every model of `formula` extends to. Each product of two variables, and each division by
/// one, becomes a constant of its own, of which only signs and sizes are known. So `unsat` carries over, and Z3,
/// which can hang on such terms, answers at once.
z3::expr linearised(SmtContext& smt, const z3::expr& formula);

inline bool is_linear(SmtContext& smt, const z3::expr& formula) {
  return z3::eq(linearised(smt, formula), formula);
}

}  // namespace parley
