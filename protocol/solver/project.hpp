#pragma once

#include "protocol/solver/terms.hpp"

namespace parley {

struct Projection {
  /// Each implies that some values of the hidden constants satisfy the formula.
  Terms cases;
  /// Outside `covered`, the cases hold wherever such values exist.
  bool exact = false;
};

/// Eliminates `hidden` from `formula` by putting terms in their place, guided by models. An instance is sound
/// whatever the term, and exactness is a quantifier-free check, so nothing rests on Z3's own elimination.
Projection project(Logic& logic, const z3::expr& formula, const Terms& hidden, const z3::expr& covered);
Projection project(Logic& logic, const z3::expr& formula, const Terms& hidden);

}  // namespace parley
