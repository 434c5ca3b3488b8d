#pragma once

#include "protocol/protocol.hpp"

namespace parley {

class SmtContext;

/// By state, a condition on the registers that holds whenever a run is there. Null says nothing.
using Invariants = std::vector<ExprPtr>;

/// Finds bounds on each register and on each sum that the guards compare, linear equations, and equations modulo
/// the constants that the guards divide or count by. For a large protocol it finds none. There must be no blocks.
Invariants find_invariants(SmtContext& smt, const Protocol& protocol);

/// By state: from wherever a run is there, some steps that `role` does not see lead off the unseen loop that the
/// state lies on, or to a step of its own. The protocol must be well-formed. `false` only means that no proof was
/// found.
std::vector<bool> unseen_loops_end(SmtContext& smt, const Protocol& protocol, const Invariants& invariants,
                                   RoleId role);

}  // namespace parley
