#pragma once

#include "checker/verdict.hpp"

namespace parley {

inline constexpr double default_check_seconds = 60;

/// Throws `Error` of kind `ill_formed` if the protocol is not well-formed.
Verdict decide(const Protocol& protocol, double timeout_seconds = default_check_seconds);

/// Throws as `decide` does. Returns the open question if, with data, well-formedness could not be decided.
std::optional<std::string> require_well_formed(const Protocol& protocol,
                                               double timeout_seconds = default_check_seconds);

}  // namespace parley
