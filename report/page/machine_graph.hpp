#pragma once

#include <string>

#include "synth/machine.hpp"

namespace parley {

/// DOT for a machine that has to fit beside others: small numbered nodes, named "s<number>", and wrapped labels.
std::string compact_machine_dot(const Protocol& protocol, const Machine& machine);

}  // namespace parley
