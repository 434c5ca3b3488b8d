#include "base/json/document.hpp"

#include "base/sorted.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace parley {
namespace {

using Kind = JsonNode::Kind;

}  // namespace

std::size_t JsonDocument::index_among(const JsonNode& node, const std::vector<std::string>& names) const {
  const auto found = std::ranges::find(names, string(node));
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  const std::string hint = suggestion(node.text, names);
  fail(node.offset, "unknown " + node.key + " " + in_quotes(node.text) +
                        (hint.empty() ? "; expected " + listed(names, "or") : hint));
}

const JsonNode* JsonDocument::find(const JsonNode& node, std::string_view key) const {
  for (const JsonNode& member : object(node)) {
    if (member.key == key) return &member;
  }
  return nullptr;
}

const JsonNode& JsonDocument::at(const JsonNode& node, std::string_view key) const {
  if (const JsonNode* member = find(node, key)) return *member;
  for (const JsonNode& member : node) {
    const std::string hint = suggestion(member.key, {std::string(key)});
    if (!hint.empty()) fail(member.key_offset, "unknown key " + in_quotes(member.key) + hint);
  }
  fail(node.offset, fmt::format("the key '{}' is missing", key));
}

std::size_t JsonDocument::require_format(std::initializer_list<std::string_view> formats,
                                         std::string_view what) const {
  const JsonNode& given = at(root(), "format");
  std::vector<std::string> known;
  for (const std::string_view format : formats) {
    if (string(given) == format) return known.size();
    known.push_back(in_quotes(format));
  }
  fail(given.offset, fmt::format("the format is {}, but {} that this release reads is {}", in_quotes(given.text),
                                 what, listed(known, "or")));
}

void JsonDocument::allow_only(const JsonNode& node, const std::vector<std::string>& keys) const {
  for (const JsonNode& member : object(node)) {
    if (contains(keys, member.key)) continue;
    const std::string hint = suggestion(member.key, keys);
    fail(member.key_offset,
         "unknown key " + in_quotes(member.key) + (hint.empty() ? "; the keys here are " + listed(keys) : hint));
  }
}

const JsonNode& JsonDocument::expect(const JsonNode& node, Kind kind, std::string_view wanted) const {
  if (node.kind == kind) return node;
  fail(node.offset, fmt::format("{} must be {}", node.key.empty() ? "this" : in_quotes(node.key), wanted));
}

const JsonNode& JsonDocument::object(const JsonNode& node) const { return expect(node, Kind::object, "an object"); }

const JsonNode& JsonDocument::array(const JsonNode& node) const { return expect(node, Kind::array, "a list"); }

const std::string& JsonDocument::string(const JsonNode& node) const {
  return expect(node, Kind::string, "a string").text;
}

std::int64_t JsonDocument::integer(const JsonNode& node) const {
  if (node.kind == Kind::huge_integer)
    fail(node.offset, "the number " + in_quotes(node.text) + " does not fit in 64 bits");
  return expect(node, Kind::integer, "a whole number").number;
}

std::uint64_t JsonDocument::count(const JsonNode& node) const {
  if (integer(node) < 0) fail(node.offset, "this number must not be negative");
  return static_cast<std::uint64_t>(node.number);
}

bool JsonDocument::boolean(const JsonNode& node) const {
  return expect(node, Kind::boolean, "true or false").number != 0;
}

const JsonNode* JsonDocument::repeated_member(const JsonNode& node) const {
  constexpr std::uint32_t few = 24;
  std::set<std::string_view> seen;
  for (const JsonNode& member : node) {
    const bool repeated = node.extent <= few ? find(node, member.key) != &member : !seen.insert(member.key).second;
    if (repeated) return &member;
  }
  return nullptr;
}

void JsonDocument::refuse_repeated_keys(const JsonNode& node) const {
  if (const JsonNode* member = repeated_member(node))
    fail(member->key_offset, "the key " + in_quotes(member->key) + " appears twice");
}

void JsonDocument::fail(std::size_t offset, const std::string& cause, Error::Kind kind) const {
  throw Source(std::string(name_), std::string(text_), first_line_).error(kind, offset_in_text(offset), cause);
}

void JsonDocument::fail_within(const JsonNode& string, std::size_t byte, const std::string& cause) const {
  const std::size_t start = offset_in_text(string.offset) + 1;
  const bool is_as_written = text_.substr(std::min(start, text_.size())).starts_with(string.text.substr(0, byte));
  fail(is_as_written ? start + byte : start - 1, cause);
}

}  // namespace parley
