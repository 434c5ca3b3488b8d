#pragma once

#include "protocol/protocol.hpp"

#include <vector>

namespace parley {

enum class Readers : std::uint8_t { guards, guards_and_assertions };

/// By state, the sorted registers that no path reads before it sets them.
std::vector<std::vector<std::uint32_t>> dead_registers(const Protocol& protocol, Readers readers);

}  // namespace parley
