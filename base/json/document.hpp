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
  /// The views must outlive their use here.
  JsonDocument(std::string_view name, std::string_view text);
  /// A TOML file, as the JSON that it stands for.
  static JsonDocument from_toml(const Source& source);
  /// For lines: it is much faster and reuses the storage, but its nodes' offsets mean something only to `fail`.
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
  /// Which of `names` a string is.
  [[nodiscard]] std::size_t index_among(const JsonNode& node, const std::vector<std::string>& names) const;

  [[noreturn]] void fail(std::size_t offset, const std::string& cause, Error::Kind kind = Error::Kind::error) const;
  /// At a byte of a string's value, or at the string if escapes come before that.
  [[noreturn]] void fail_within(const JsonNode& string, std::size_t byte, const std::string& cause) const;

 private:
  class Builder;
  class Copier;
  class TomlCopier;
  /// Marks an offset that is the index of a node, doubled, and one more for its key.
  static constexpr std::uint32_t by_index = 1U << 31U;

  /// False if simdjson refuses the text, as it does some valid JSON. With `keys`, other members are left empty.
  bool parse_quickly(std::span<const std::string_view> keys);
  void parse_with_offsets();
  [[nodiscard]] std::size_t offset_in_text(std::size_t offset) const;
  /// `likeness` has the offsets of the text, which errors go on quoting.
  void parse_in_place_of_text(std::string_view likeness);
  const JsonNode& expect(const JsonNode& node, JsonNode::Kind kind, std::string_view wanted) const;
  [[nodiscard]] const JsonNode* repeated_member(const JsonNode& object) const;
  void refuse_repeated_keys(const JsonNode& object) const;
  void parse_with_offsets_for(std::span<const std::string_view> keys);

  std::string_view name_;
  std::string_view text_;
  std::size_t first_line_ = 1;
  std::span<const std::string_view> keys_;
  std::vector<JsonNode> nodes_;  // those past the root's extent are only storage
  std::vector<std::uint32_t> open_;
};

}  // namespace parley
