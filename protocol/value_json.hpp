#pragma once

#include <parley/protocol/value.hpp>

#include "base/json/document.hpp"
#include "base/json/writer.hpp"

namespace parley {

/// Anything but a string, a flag or a whole number of 64 bits is opaque.
Value value_of(const JsonNode& node);

Json json_of(const Value& value);
Json json_of(const Values& values);

}  // namespace parley
