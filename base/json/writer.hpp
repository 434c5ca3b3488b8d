#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace parley {

struct JsonNode;
class JsonObject;

enum class JsonLayout : std::uint8_t { compact, spaced, one_a_line };

/// The text of one JSON value. It can be made only from typed values, from other `Json`, or by parsing, so no text
/// of a user's can become structure.
class Json {
 public:
  /// null
  Json() : text_("null") {}
  Json(const JsonObject& object);

  /// Invalid UTF-8 becomes U+FFFD.
  static Json text(std::string_view text);
  static Json number(std::uint64_t number) { return Json(std::to_string(number)); }
  static Json integer(std::int64_t number) { return Json(std::to_string(number)); }
  static Json flag(bool value) { return Json(value ? "true" : "false"); }
  /// Without blanks and with sorted keys, so that equal values have equal text.
  static Json canonical(const JsonNode& node);

  template <typename Items, typename ToJson>
  static Json array(const Items& items, ToJson to_json, JsonLayout layout = JsonLayout::compact) {
    std::string members;
    for (const auto& item : items) append_value(open_member(members, layout), to_json(item), layout);
    return enclosed('[', members, ']', layout);
  }

  [[nodiscard]] const std::string& str() const { return text_; }

 private:
  friend class JsonObject;

  explicit Json(std::string text) : text_(std::move(text)) {}
  static std::string& open_member(std::string& members, JsonLayout layout);
  static void append_value(std::string& members, const Json& value, JsonLayout layout);
  static Json enclosed(char opening, const std::string& members, char closing, JsonLayout layout);

  std::string text_;
};

/// Its keys keep the order in which they are added.
class JsonObject {
 public:
  JsonObject() = default;
  explicit JsonObject(JsonLayout layout) : layout_(layout) {}

  JsonObject& add(std::string_view key, const Json& value);
  JsonObject& text(std::string_view key, std::string_view value) { return add(key, Json::text(value)); }
  JsonObject& number(std::string_view key, std::uint64_t value) { return add(key, Json::number(value)); }
  JsonObject& flag(std::string_view key, bool value) { return add(key, Json::flag(value)); }
  JsonObject& merge(const JsonObject& other);

  /// Appends the object and a line end to `out`, and empties the object but keeps its storage.
  void move_as_line_to(std::string& out);
  [[nodiscard]] std::string line() const { return Json(*this).str() + '\n'; }

 private:
  friend class Json;

  JsonLayout layout_ = JsonLayout::compact;
  std::string members_;
};

}  // namespace parley
