#pragma once

#include "checker/symbolic/product.hpp"
#include "checker/symbolic/search_result.hpp"
#include "checker/verdict.hpp"

namespace parley {

/// Extends the product by the steps of each possible counterexample, and asks whether one can be reached.
/// The protocol must be well-formed.
SearchResult<Violation> find_violation(SmtContext& smt, const Protocol& protocol, Product& product, RoleId role,
                                       Condition condition);

/// The same for a race, which needs only one copy of the protocol.
SearchResult<Violation> find_race(SmtContext& smt, const Protocol& protocol, RoleId role);

/// Blocked sets can be exponentially many. Past this number a violation can still be found, but no proof.
inline constexpr std::size_t most_walk_points = 20'000;

}  // namespace parley
