#pragma once

#include "checker/symbolic/symbolic.hpp"

namespace parley {

/// The checker for protocols with blocks, in time polynomial in the branches. A flaw and a proof are exact. Where
/// it has neither, a question is open and there may be suspects.
Verdict decide_with_blocks(const Protocol& protocol, Scope scope, const Deadline& deadline);

}  // namespace parley
