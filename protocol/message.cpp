#include "protocol/message.hpp"

#include <algorithm>
#include <bit>

#include "base/json/document.hpp"

namespace parley {

namespace {

/// A float stands for every whole number that rounds to it. Two whole numbers are compared exactly.
bool is_same_node(const JsonNode& a, const JsonNode& b) {
  using enum JsonNode::Kind;
  if (a.key != b.key || a.extent != b.extent) return false;
  if (a.kind == b.kind) return a.number == b.number && a.text == b.text;
  if (b.kind == real) return is_same_node(b, a);
  if (a.kind != real || (b.kind != integer && b.kind != huge_integer)) return false;
  const double rounded = b.kind == integer ? static_cast<double>(b.number) : std::strtod(b.text.c_str(), nullptr);
  return std::bit_cast<double>(a.number) == rounded;
}

bool is_same_value(const Value& a, const Value& b) {
  if (a == b) return true;
  if (a.type() != Type::opaque && b.type() != Type::opaque) return false;
  const std::string first_text = a.to_json();
  const std::string second_text = b.to_json();
  const JsonDocument first("value", first_text);
  const JsonDocument second("value", second_text);
  return std::ranges::equal(std::span(&first.root(), first.root().extent),
                            std::span(&second.root(), second.root().extent), is_same_node);
}

}  // namespace

bool differ_only_in_spelling(const Values& a, const Values& b) { return std::ranges::equal(a, b, is_same_value); }

}  // namespace parley
