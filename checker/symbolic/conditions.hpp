#pragma once

#include "checker/symbolic/finding.hpp"
#include "checker/symbolic/product.hpp"
#include "checker/verdict.hpp"

namespace parley {

/// Extends the product by the steps of each possible counterexample, and asks whether one can be reached.
/// The protocol must be well-formed.
Finding<Violation> find_violation(Logic& logic, const Protocol& protocol, Product& product, RoleId role,
                                  Condition condition);

}  // namespace parley
