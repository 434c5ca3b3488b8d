#pragma once

#include "base/text/source.hpp"

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace parley {

/// A JSON value that remembers where it stood. Nodes lie in document order, each followed by its contents.
struct JsonNode {
  enum class Kind : std::uint8_t { null, boolean, integer, huge_integer, real, string, array, object };

  class Iterator {
   public:
    explicit Iterator(const JsonNode* node) : node_(node) {}
    const JsonNode& operator*() const { return *node_; }
    void operator++() { node_ += node_->extent; }
    bool operator==(const Iterator&) const = default;

   private:
    const JsonNode* node_;
  };

  [[nodiscard]] Iterator begin() const { return Iterator(this + 1); }
  [[nodiscard]] Iterator end() const { return Iterator(this + extent); }

  Kind kind = Kind::null;
  std::uint32_t extent = 1;  ///< this node and all inside it
  std::uint32_t offset = 0;
  std::uint32_t key_offset = 0;
  std::int64_t number = 0;
  std::string key;
  std::string text;
};

/// Parsed JSON with checked access: every misuse throws an `Error` that points into the text.
/// It refuses what a plain parse would hide: repeated keys, integers past 64 bits, and deep nesting.
class JsonDocument {
 public:
  JsonDocument() = default;
  JsonDocument(std::string_view name, std::string_view text) { parse(name, text); }
  /// Both views must outlive their use here. The storage of the last document is reused.
  void parse(std::string_view name, std::string_view text, std::size_t first_line = 1);

  /// The same for an object of which only `keys` are read. Under any other, all that JSON's grammar allows is let
  /// through; such a member may then be missing.
  void parse_for(std::span<const std::string_view> keys, std::string_view name, std::string_view text,
                 std::size_t first_line = 1);

  [[nodiscard]] const JsonNode& root() const { return nodes_.front(); }
  [[nodiscard]] const JsonNode* find(const JsonNode& object, std::string_view key) const;
  [[nodiscard]] const JsonNode& at(const JsonNode& object, std::string_view key) const;
  /// Which of `formats` the key `format` names; any other is refused. `what` is "a protocol", for instance.
  std::size_t require_format(std::initializer_list<std::string_view> formats, std::string_view what) const;
  void allow_only(const JsonNode& object, const std::vector<std::string>& keys) const;

  [[nodiscard]] const JsonNode& object(const JsonNode& node) const;
  [[nodiscard]] const JsonNode& array(const JsonNode& node) const;
  [[nodiscard]] const std::string& string(const JsonNode& node) const;
  [[nodiscard]] std::int64_t integer(const JsonNode& node) const;
  [[nodiscard]] std::uint64_t count(const JsonNode& node) const;
  [[nodiscard]] bool boolean(const JsonNode& node) const;

  [[noreturn]] void fail(std::size_t offset, const std::string& cause, Error::Kind kind = Error::Kind::error) const;

 private:
  class Builder;
  class PlainReader;
  bool parse_if_plain();
  /// `likeness` has the offsets of the text, which errors go on quoting.
  void parse_in_place_of_text(std::string_view likeness);
  const JsonNode& expect(const JsonNode& node, JsonNode::Kind kind, std::string_view wanted) const;
  void refuse_repeated_keys(const JsonNode& object) const;

  std::string_view name_;
  std::string_view text_;
  std::size_t first_line_ = 1;
  std::vector<JsonNode> nodes_;
  std::vector<std::uint32_t> open_;
};

}  // namespace parley
