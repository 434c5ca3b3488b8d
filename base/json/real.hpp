#pragma once

#include <bit>
#include <cmath>

#include "base/json/document.hpp"

namespace parley {

/// Relays such as JavaScript turn 1.0 into 1, so both must be one value. Any other real keeps its bits in `number`.
inline void set_real(JsonNode& node, double value) {
  const bool is_whole = std::abs(value) < 9e15 && value == std::trunc(value);
  node.kind = is_whole ? JsonNode::Kind::integer : JsonNode::Kind::real;
  node.number = is_whole ? static_cast<std::int64_t>(value) : std::bit_cast<std::int64_t>(value);
}

/// These two use nlohmann_json, which only parse.cpp includes.
std::string spelling_of_real(const JsonNode& node);
std::string escaped_string(std::string_view text);

}  // namespace parley
