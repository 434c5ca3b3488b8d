#pragma once

#include "monitor/maps/log_map.hpp"

namespace parley {

/// Finds the entry of a map that a line matches.
class MapMatcher {
 public:
  /// The forms in which a line can be matched.
  struct Line {
    std::optional<std::string_view> text;
    const JsonNode* object = nullptr;
  };
  struct Miss {
    std::size_t entry = 0;
    std::string why;  ///< printable
  };

  explicit MapMatcher(const LogMap& map) : map_(map), captures_(map.slots) {}

  /// The first, or null. One whose values have the wrong types gives way to a later one.
  const LogMap::Entry* match(const Line& line);
  /// Of that entry.
  [[nodiscard]] std::span<const Capture> captures() const { return captures_; }
  /// For a line that matches none: the entry that comes nearest, if any comes near.
  std::optional<Miss> nearest(const Line& line);

  /// The same, only if the line has all of some entry's fixed text. It is quick for other lines.
  std::optional<Miss> near_miss(const Line& line);

 private:
  bool matches(const LogMap::Entry& entry, const Line& line);
  std::span<Capture> fresh_captures();

  const LogMap& map_;
  std::vector<Capture> captures_;
};

}  // namespace parley
