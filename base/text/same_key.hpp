#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

namespace parley {

/// `a == b`, without the call to `memcmp`, which costs more than comparing a short key does.
[[gnu::always_inline]] inline bool same_key(std::string_view a, std::string_view b) {
  const std::size_t size = a.size();
  if (size != b.size()) return false;
  const auto same_at = [&](std::size_t at) { return std::memcmp(&a[at], &b[at], sizeof(std::uint32_t)) == 0; };
  if (size > 8) return same_at(0) && a == b;
  if (size >= 4) return same_at(0) && same_at(size - 4);
  return size == 0 || (a[0] == b[0] && a[size / 2] == b[size / 2] && a[size - 1] == b[size - 1]);
}

}  // namespace parley
