#pragma once

#include "solver/invariants.hpp"

namespace parley {

struct SplitProtocol {
  Protocol protocol;
  std::vector<ExprPtr> sums;  ///< those that it has in place of terms over registers, each once
};

/// A protocol with the same runs, in which a product or a division is written out case by case if one factor, or
/// the divisor, has only a few values there: `t / n` becomes `when(n == 1, t / 1) + when(n == 2, t / 2)`, which is
/// linear. Nothing if there is no such term.
std::optional<SplitProtocol> split_on_small_factors(SmtContext& smt, const Protocol& protocol,
                                                    const Invariants& invariants);

}  // namespace parley
