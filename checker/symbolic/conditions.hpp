#pragma once

#include "checker/symbolic/product.hpp"
#include "checker/symbolic/search_result.hpp"
#include "checker/verdict.hpp"

namespace parley {

/// Extends the product by the steps of each possible counterexample, and asks whether one can be reached.
/// The protocol must be well-formed.
SearchResult<Violation> find_violation(SmtContext& smt, const Protocol& protocol, Product& product, RoleId role,
                                       Condition condition);

}  // namespace parley
