#pragma once

#include <functional>

#include "checker/flaw.hpp"
#include "checker/symbolic/search_result.hpp"

namespace parley {

/// `on_question` is told what the solver turns to next.
SearchResult<Flaw> find_symbolic_flaw(SmtContext& smt, const Protocol& protocol,
                                      const std::function<void(const Question&)>& on_question);

}  // namespace parley
