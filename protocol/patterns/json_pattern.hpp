#pragma once

#include "protocol/patterns/text_pattern.hpp"

#include <optional>

namespace parley {

/// The value at a dotted path. A dot may stand between two keys or within one, as logs have both.
const JsonNode* find_path(const JsonNode& object, std::string_view path);
/// Adds the keys of the outermost object under which `find_path` may look.
void add_outer_keys(std::string_view path, std::vector<std::string>& keys);

/// A table whose keys must be present, and whose strings are text patterns. A string that is one hole takes a JSON
/// value whole. A list matches one of the same length.
class JsonPattern {
 public:
  /// Throws `Error`.
  JsonPattern(const JsonDocument& json, const JsonNode& node, const HoleNamer& namer);

  bool matches(const JsonNode& value, std::span<Capture> captures) const;
  void add_holes(std::vector<Hole>& holes) const;
  void add_outer_keys(std::vector<std::string>& keys) const;

  struct Miss {
    std::string path;
    const JsonNode* found = nullptr;
  };
  /// The first key that does not match, if any. `fitting` counts those that do, and fixed values twice.
  [[nodiscard]] std::optional<Miss> first_miss(const JsonNode& value, std::span<Capture> captures,
                                               std::size_t& fitting) const;

  /// For a value that does not match: whether all that is wrong is what its holes are to take.
  [[nodiscard]] bool lacks_only_values(const JsonNode& value, std::span<Capture> captures) const;

 private:
  struct Leaf {
    std::optional<std::string> path;  // nothing for the value itself
    JsonNode::Kind kind = JsonNode::Kind::null;
    std::int64_t number = 0;
    std::optional<TextPattern> text;
    std::vector<JsonPattern> items;

    [[nodiscard]] const JsonNode* find_in(const JsonNode& value) const {
      return path ? find_path(value, *path) : &value;
    }
    [[nodiscard]] bool is_one_hole() const { return text && text->is_one_hole(); }
    [[nodiscard]] bool is_fixed() const { return !text || text->holes().empty(); }
    bool matches(const JsonNode* value, std::span<Capture> captures) const;
  };

  void add_leaves(const JsonDocument& json, const JsonNode& node, const std::optional<std::string>& path,
                  const HoleNamer& namer);

  std::vector<Leaf> leaves_;  // fixed values first, as they rule a line out soonest
};

}  // namespace parley
