#pragma once

#include "checker/flaw.hpp"
#include "checker/symbolic/search_result.hpp"
#include "solver/invariants.hpp"

#include <functional>

namespace parley {

/// `on_question` is told what the solver turns to next.
SearchResult<Flaw> find_symbolic_flaw(SmtContext& smt, const Protocol& protocol, const Invariants& invariants,
                                      const std::function<void(const Question&)>& on_question);

/// The same search for a step that breaks an assertion, in a protocol that is well-formed.
SearchResult<Flaw> find_failed_assertion(SmtContext& smt, const Protocol& protocol, const Invariants& invariants);

}  // namespace parley
