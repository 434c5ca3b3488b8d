#pragma once

#include "base/json/writer.hpp"
#include "protocol/patterns/text_pattern.hpp"

#include <parley/protocol/value.hpp>

#include <span>

namespace parley {

/// A string as it is, and any other value as JSON.
std::string text_of(const Value& value);

/// Writes the JSON that a `JsonPattern` stands for. A string that is one hole gets its value whole.
class JsonTemplate {
 public:
  /// Throws `Error`.
  JsonTemplate(const JsonDocument& json, const JsonNode& node, const HoleNamer& namer);

  /// `values` are by slot.
  [[nodiscard]] Json written(std::span<const Value> values) const;

 private:
  JsonNode::Kind kind_;
  std::string key_;
  Json fixed_;
  std::optional<TextPattern> text_;
  std::vector<JsonTemplate> members_;
};

}  // namespace parley
