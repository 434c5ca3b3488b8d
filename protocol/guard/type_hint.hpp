#pragma once

#include <cstdint>
#include <string_view>

namespace parley {

/// What the name of a payload type suggests about its values. A correct program for `u32` or `String` is not to be
/// handed -1 or an object.
struct TypeHint {
  enum class Kind : std::uint8_t { integer, real, boolean, string, list, map, any };

  explicit TypeHint(std::string_view name);

  Kind kind = Kind::any;
  std::int64_t low = INT64_MIN;
  std::int64_t high = INT64_MAX;
  std::string_view member;  ///< the type of a list's items or a map's values, within `name`
};

}  // namespace parley
