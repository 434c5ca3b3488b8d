#pragma once

#include <span>

#include "base/random.hpp"
#include "protocol/protocol.hpp"

namespace parley {

Value simplest_value(const std::string& type);

/// Draws values that are likely to matter: the protocol's constants, values in hand, their neighbours,
/// small ones and random ones.
class ValueSource {
 public:
  explicit ValueSource(const Protocol& protocol);

  /// Any value of the named type. An opaque type whose name suggests a number or a flag gets one.
  [[nodiscard]] Value any(const std::string& type, Random& random, std::span<const Value> in_hand = {}) const;
  [[nodiscard]] std::int64_t integer(Random& random, std::span<const Value> in_hand) const;
  [[nodiscard]] Value string(Random& random, std::span<const Value> in_hand) const;

 private:
  std::vector<std::int64_t> integers_;
  Values strings_;
};

/// A distance that is mostly small and now and then large.
std::int64_t random_distance(Random& random);

}  // namespace parley
