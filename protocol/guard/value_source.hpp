#pragma once

#include <span>

#include "protocol/guard/palette.hpp"
#include "protocol/protocol.hpp"

namespace parley {

Value simplest_value(const std::string& type);

/// Draws values that are likely to matter. The plain ones are the protocol's constants, values in hand, their
/// neighbours, small ones and random ones. With a palette, there are wide ones too. A copy is cheap.
class ValueSource {
 public:
  explicit ValueSource(const Protocol& protocol);
  /// Null leaves it plain.
  [[nodiscard]] ValueSource with(Palette* palette) const;
  [[nodiscard]] Palette* palette() const { return palette_; }

  /// These three are for the `item`th value of a payload. An opaque type gets what its name suggests: a number
  /// within its width, a flag, a string, a list, a map, and otherwise any JSON.
  [[nodiscard]] Value any(std::string_view type, std::uint32_t item, Random& random,
                          std::span<const Value> in_hand = {}) const;
  [[nodiscard]] std::int64_t integer(std::uint32_t item, Random& random, std::span<const Value> in_hand) const;
  [[nodiscard]] Value string(std::uint32_t item, Random& random, std::span<const Value> in_hand) const;

 private:
  struct Constants;

  const Constants* constants_;
  Palette* palette_ = nullptr;
};

/// A distance that is mostly small and now and then large.
std::int64_t random_distance(Random& random);

}  // namespace parley
