#pragma once

#include "checker/verdict.hpp"

namespace parley {

inline constexpr double default_check_seconds = 60;

/// With blocks, or time-outs on another network than `fifo`, this can only prove or suspect. `verify` goes on from
/// there.
Verdict decide(const Protocol& protocol, double timeout_seconds = default_check_seconds);

/// Only the first half of `decide`: the verdict has a flaw, an open question, or neither.
Verdict decide_well_formedness(const Protocol& protocol, double timeout_seconds = default_check_seconds);

}  // namespace parley
