#pragma once

#include "solver/smt.hpp"

namespace parley {

struct Elimination {
  /// Each implies that some values of the hidden constants satisfy the formula.
  Terms cases;
  /// Outside `covered`, the cases hold wherever such values exist.
  bool exact = false;
};

/// Eliminates `hidden` from `formula` by putting terms in their place, guided by models. An instance is sound
/// whatever the term, and exactness is a quantifier-free check, so nothing rests on Z3's own elimination.
Elimination eliminate(SmtContext& smt, const z3::expr& formula, const Terms& hidden, const z3::expr& covered);
Elimination eliminate(SmtContext& smt, const z3::expr& formula, const Terms& hidden);

}  // namespace parley
