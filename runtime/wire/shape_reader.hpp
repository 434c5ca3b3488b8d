#pragma once

#include "runtime/wire/shape.hpp"

namespace parley {

/// A shape, with the slots that each way to match it fills. The first way is the one that is written.
struct ReadShape {
  Shape shape;
  std::vector<std::vector<std::uint32_t>> slots;
};

/// From an entry of `messages`. Throws `Error`.
ReadShape read_shape(const JsonDocument& json, const JsonNode& table, const Carriage& carriage,
                     const HoleNamer& namer);
/// From an entry of `ignore`, which may also be a bare pattern.
Shape read_ignored_shape(const JsonDocument& json, const JsonNode& node, const Carriage& carriage);

}  // namespace parley
