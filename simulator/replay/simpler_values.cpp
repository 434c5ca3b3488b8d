#include "simulator/replay/simpler_values.hpp"

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include "base/sorted.hpp"
#include "base/text/unicode.hpp"
#include "protocol/guard/character_set.hpp"
#include "protocol/value_json.hpp"

namespace parley {

namespace {

/// Up to this many characters or JSON members are tried one by one. Of more, stretches go first.
constexpr std::size_t few = 24;

__uint128_t weight_of_text(const std::string& text) {
  constexpr __uint128_t per_character = 1U << 22U;  // above any oddness
  __uint128_t weight = 0;
  for (const char32_t character : code_points_of(text)) weight += per_character + oddness_of(character);
  return weight;
}

Values simpler_strings(const std::u32string& text) {
  Values simpler{""};
  const auto add = [&](const std::u32string& each) { simpler.emplace_back(utf8_of(each)); };
  // Keys that have to differ from each other need more than one simple value.
  for (char32_t letter = U'a'; letter <= U'c'; ++letter) add({letter});
  for (std::size_t length = (text.size() + 1) / 2; length > 0 && text.size() > 1; length /= 2) {
    add(text.substr(0, text.size() - length));
    add(text.substr(length));
  }
  const std::size_t stretch = 1 + (text.size() - 1) / few;
  for (std::size_t at = stretch; at + stretch < text.size(); at += stretch)
    add(std::u32string(text).erase(at, stretch));
  add(std::u32string(text.size(), U'a'));
  for (std::size_t at = 0; at < text.size(); at += stretch) {
    const std::size_t length = std::min(stretch, text.size() - at);
    for (const char32_t plain : {U'a', U'0', U'A'}) add(std::u32string(text).replace(at, length, length, plain));
  }
  return simpler;
}

/// `node`, with `target` inside it left out, or else replaced.
Json rewritten(const JsonNode& node, const JsonNode& target, const std::optional<Json>& replacement) {
  if (&node == &target) return replacement.value_or(Json());
  if (node.kind != JsonNode::Kind::array && node.kind != JsonNode::Kind::object) return Json::canonical(node);
  std::vector<Json> items;
  JsonObject object;
  for (const JsonNode& member : node) {
    if (&member == &target && !replacement) continue;
    object.add(member.key, items.emplace_back(rewritten(member, target, replacement)));
  }
  return node.kind == JsonNode::Kind::array ? Json::array(items, std::identity()) : object;
}

/// A list stays a list, and its items keep their kind, since the payload's type may promise that.
Values simpler_json(const std::string& text) {
  const JsonDocument document("value", text);
  const JsonNode& root = document.root();
  Values simpler;
  for (const JsonNode& node : std::span(&root, std::min<std::size_t>(root.extent, few))) {
    const auto add = [&](const std::optional<Json>& replacement) {
      simpler.push_back(Value::from_json(rewritten(root, node, replacement).str()));
    };
    if (&node != &root) add(std::nullopt);
    if (node.kind == JsonNode::Kind::real) add(Json::integer(0));
    if (node.kind == JsonNode::Kind::array) add(Json::array(Values(), [](const Value&) { return Json(); }));
    if (node.kind == JsonNode::Kind::object) add(JsonObject());
    const Value scalar = value_of(node);
    const Values smaller = scalar.type() == Type::opaque ? Values() : simpler_than(scalar);
    for (std::size_t index = 0; index < std::min<std::size_t>(smaller.size(), 8); ++index)
      add(json_of(smaller[index]));
  }
  return simpler;
}

}  // namespace

__uint128_t weight_of(const Value& value) {
  switch (value.type()) {
    case Type::boolean: return value.as_bool() ? 1 : 0;
    case Type::string: return weight_of_text(value.as_string());
    case Type::opaque: return weight_of_text(value.to_json());
    case Type::integer: break;
  }
  const __int128_t number = value.as_int();
  return static_cast<__uint128_t>(number < 0 ? 1 - 2 * number : 2 * number);
}

Values simpler_than(const Value& value) {
  const __uint128_t weight = weight_of(value);
  if (weight == 0) return {};
  Values candidates;
  switch (value.type()) {
    case Type::boolean: return {false};
    case Type::string: candidates = simpler_strings(code_points_of(value.as_string())); break;
    case Type::opaque: candidates = simpler_json(value.to_json()); break;
    case Type::integer:
      candidates = {0, 1, value.as_int() == INT64_MIN ? INT64_MAX : -value.as_int()};
      // Faults gather just past a power of two, where halving would take dozens of steps to arrive.
      for (const unsigned bits : {7U, 8U, 15U, 16U, 31U, 32U, 53U}) {
        for (const int past : {0, 1})
          candidates.emplace_back(((std::int64_t{1} << bits) + past) * (value.as_int() < 0 ? -1 : 1));
      }
      for (std::int64_t step = value.as_int() / 2; step != 0; step /= 2)
        candidates.emplace_back(value.as_int() - step);
  }
  Values simpler;
  for (Value& each : candidates) {
    if (weight_of(each) < weight && !contains(simpler, each)) simpler.push_back(std::move(each));
  }
  return simpler;
}

}  // namespace parley
