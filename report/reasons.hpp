/// The facts of a `Cause`, as a printable clause.
#pragma once

#include "protocol/run_result.hpp"

namespace parley {

/// "the guard {y > x} at shop.scr:4 does not hold for y = 5, x = 7". Empty if the ending says it all.
std::string reason_for(const Protocol& protocol, const Outcome& outcome);
/// The same, with what became of the failure when the run was repeated.
std::string reason_for(const Protocol& protocol, const RunResult& run);

}  // namespace parley
