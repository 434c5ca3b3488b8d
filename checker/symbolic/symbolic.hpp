#pragma once

#include "base/deadline.hpp"
#include "checker/flaw.hpp"
#include "checker/verdict.hpp"

/// The checker for protocols with data. Z3 works in a child process, so the deadline holds whatever it does.
namespace parley {

/// Each includes those before it.
enum class Scope : std::uint8_t { well_formedness, assertions, implementability };

Verdict decide_symbolic(const Protocol& protocol, Scope scope, const Deadline& deadline);

/// Only these conditions, for one role of a protocol that is well-formed.
Verdict decide_conditions(const Protocol& protocol, RoleId role, const std::vector<Condition>& conditions,
                          const Deadline& deadline);

/// By state in which `role` can act, what has one value whenever it has seen the same: registers by their slots,
/// and after them `terms` by their places. Empty if the time runs out.
std::map<StateId, std::vector<std::uint32_t>> known_terms(const Protocol& protocol, RoleId role,
                                                          const std::vector<ExprPtr>& terms,
                                                          const Deadline& deadline);

}  // namespace parley
