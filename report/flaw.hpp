#pragma once

#include "checker/verdict.hpp"

namespace parley {

Error ill_formed(const Protocol& protocol, const Flaw& flaw);

/// Throws the error for the verdict's flaw, if it has one.
Verdict unless_ill_formed(const Protocol& protocol, Verdict verdict);

}  // namespace parley
