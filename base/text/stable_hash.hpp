#pragma once

#include <cstdint>
#include <string_view>

namespace parley {

/// FNV-1a, since the standard hash differs between libraries.
inline std::uint64_t stable_hash(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  for (const char byte : text) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3ULL;
  return hash;
}

}  // namespace parley
