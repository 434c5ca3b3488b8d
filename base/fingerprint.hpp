#pragma once

#include "base/random.hpp"

#include <bit>
#include <cstddef>
#include <cstdint>

namespace parley {

/// Names a point of a search by 128 bits, where the point itself has many numbers.
/// Two points of one search collide with a chance far below that of a hardware fault.
struct Fingerprint {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  /// Adding an item twice takes it out.
  void toggle(std::uint64_t kind, std::uint64_t item) {
    const std::uint64_t salt = Random(kind).next();
    low ^= Random(salt + item).next();
    high ^= Random(std::rotl(salt, 32) ^ item).next();
  }
  bool operator==(const Fingerprint&) const = default;
  friend std::size_t hash_value(const Fingerprint& print) { return print.low; }
};

}  // namespace parley
