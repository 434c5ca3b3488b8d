#pragma once

#include "solver/accelerate.hpp"

namespace parley {

struct BackwardClosure {
  /// By node: values from which a path leads to the goal.
  Terms can_reach;
  /// No others can. Otherwise more may be found with more effort.
  bool exact = false;
};

/// Collects pre-images of `goal` until nothing is added, passing counting loops in one step.
BackwardClosure backward_closure(SmtContext& smt, const System& system, const std::vector<Shortcut>& shortcuts,
                                 std::uint32_t goal);

}  // namespace parley
