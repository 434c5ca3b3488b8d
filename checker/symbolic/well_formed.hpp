#pragma once

#include <functional>

#include "checker/flaw.hpp"
#include "checker/symbolic/finding.hpp"

namespace parley {

/// `on_question` is told what the solver turns to next.
Finding<Flaw> find_symbolic_flaw(Logic& logic, const Protocol& protocol,
                                 const std::function<void(const std::string&)>& on_question);

}  // namespace parley
