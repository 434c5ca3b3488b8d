#pragma once

#include <algorithm>
#include <cstdint>

namespace parley {

/// One of `count` stretches of consecutive runs, which together are a campaign and differ by one run at most.
struct Shard {
  std::uint64_t index = 0;  ///< from 0
  std::uint64_t count = 1;

  [[nodiscard]] std::uint64_t begin(std::uint64_t runs) const {
    return runs / count * index + std::min(index, runs % count);
  }
  [[nodiscard]] std::uint64_t end(std::uint64_t runs) const { return Shard{index + 1, count}.begin(runs); }
  [[nodiscard]] std::uint64_t size(std::uint64_t runs) const { return end(runs) - begin(runs); }
};

}  // namespace parley
