#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace parley {

/// SplitMix64. The standard distributions differ between libraries, and a seed must mean one run everywhere.
class Random {
 public:
  explicit Random(std::uint64_t seed = 0) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15ULL;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
    return z ^ (z >> 31U);
  }
  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>((static_cast<__uint128_t>(next()) * count) >> 64U);
  }
  bool one_in(std::size_t count) { return below(count) == 0; }
  /// A power of two from 8 up, each as likely as the next, but at most `limit`.
  std::uint64_t magnitude_up_to(std::uint64_t limit) {
    const auto bits = static_cast<std::size_t>(std::bit_width(limit >> 3U));
    return std::min(limit, std::uint64_t{8} << below(std::min<std::size_t>(bits + 1, 60)));
  }
  /// Both ends are included.
  std::int64_t between(std::int64_t low, std::int64_t high) {
    const std::uint64_t count = static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low) + 1;
    return static_cast<std::int64_t>(static_cast<std::uint64_t>(low) + (count == 0 ? next() : below(count)));
  }

 private:
  std::uint64_t state_;
};

/// Every JSON reader keeps integers up to this one.
inline constexpr std::uint64_t max_seed = (std::uint64_t{1} << 53U) - 1;

/// An independent seed for part `index` of the work, so that the part can be repeated alone.
inline std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t index) {
  return Random(Random(seed).next() + index * 0xd1342543de82ef95ULL).next() & max_seed;
}

}  // namespace parley
