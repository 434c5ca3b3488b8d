#pragma once

#include "synth/machine.hpp"

namespace parley {

/// Merges the states that accept the same words and allow the same prefixes, and numbers the rest in the order
/// of a walk from the start. `letters` says which transitions look alike; edges must be sorted by letter.
Machine minimised(const Machine& machine, const std::vector<std::uint32_t>& letters);

}  // namespace parley
