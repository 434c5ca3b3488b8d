#include "protocol/patterns/json_pattern.hpp"

#include "base/sorted.hpp"
#include "base/text/same_key.hpp"

#include <algorithm>

namespace parley {

using Kind = JsonNode::Kind;

const JsonNode* find_path(const JsonNode& object, std::string_view path) {
  if (object.kind != Kind::object) return nullptr;
  for (const JsonNode& member : object) {
    if (same_key(member.key, path)) return &member;
    const std::size_t size = member.key.size();
    if (member.kind != Kind::object || path.size() <= size || path[size] != '.' ||
        !same_key(path.substr(0, size), member.key))
      continue;
    if (const JsonNode* found = find_path(member, path.substr(size + 1))) return found;
  }
  return nullptr;
}

void add_outer_keys(std::string_view path, std::vector<std::string>& keys) {
  for (std::size_t end = 0; end <= path.size(); ++end) {
    const std::string key(path.substr(0, end));
    if ((end == path.size() || path[end] == '.') && !contains(keys, key)) keys.push_back(key);
  }
}

JsonPattern::JsonPattern(const JsonDocument& json, const JsonNode& node, const HoleNamer& namer) {
  add_leaves(json, node, {}, namer);
  std::ranges::stable_partition(leaves_, &Leaf::is_fixed);
}

void JsonPattern::add_leaves(const JsonDocument& json, const JsonNode& node, const std::optional<std::string>& path,
                             const HoleNamer& namer) {
  if (node.kind == Kind::object && node.extent > 1) {
    for (const JsonNode& member : node)
      add_leaves(json, member, path ? *path + "." + member.key : member.key, namer);
    return;
  }
  Leaf& leaf = leaves_.emplace_back(Leaf{.path = path, .kind = node.kind, .number = node.number});
  if (node.kind == Kind::string) leaf.text.emplace(json, node, namer);
  for (const JsonNode& item : node) leaf.items.emplace_back(json, item, namer);
}

bool JsonPattern::Leaf::matches(const JsonNode* value, std::span<Capture> captures) const {
  if (value == nullptr) return false;
  if (is_one_hole()) {
    const std::uint32_t slot = text->holes().front().slot;
    return slot == Hole::no_slot ||
           captures[slot].take({value->text, value->kind == Kind::string ? nullptr : value});
  }
  if (value->kind != kind) return false;
  if (text) return text->matches(value->text, captures);
  if (kind != Kind::array) return kind == Kind::object || value->number == number;
  std::size_t count = 0;
  for (const JsonNode& item : *value) {
    if (count == items.size() || !items[count++].matches(item, captures)) return false;
  }
  return count == items.size();
}

bool JsonPattern::matches(const JsonNode& value, std::span<Capture> captures) const {
  return std::ranges::all_of(leaves_,
                             [&](const Leaf& leaf) { return leaf.matches(leaf.find_in(value), captures); });
}

bool JsonPattern::lacks_only_values(const JsonNode& value, std::span<Capture> captures) const {
  const auto has_its_text = [&](const Leaf& leaf) {
    if (leaf.is_one_hole()) return true;
    const JsonNode* found = leaf.find_in(value);
    return leaf.matches(found, captures) || (found != nullptr && leaf.text && leaf.text->misfit(found->text));
  };
  return std::ranges::all_of(leaves_, has_its_text) && !std::ranges::all_of(leaves_, &Leaf::is_one_hole);
}

void JsonPattern::add_holes(std::vector<Hole>& holes) const {
  for (const Leaf& leaf : leaves_) {
    if (leaf.text) holes.insert(holes.end(), leaf.text->holes().begin(), leaf.text->holes().end());
    for (const JsonPattern& item : leaf.items) item.add_holes(holes);
  }
}

void JsonPattern::add_outer_keys(std::vector<std::string>& keys) const {
  for (const Leaf& leaf : leaves_) {
    if (leaf.path) parley::add_outer_keys(*leaf.path, keys);
  }
}

std::optional<JsonPattern::Miss> JsonPattern::first_miss(const JsonNode& value, std::span<Capture> captures,
                                                         std::size_t& fitting) const {
  std::optional<Miss> miss;
  for (const Leaf& leaf : leaves_) {
    const JsonNode* found = leaf.find_in(value);
    if (leaf.matches(found, captures))
      fitting += leaf.is_fixed() ? 2U : 1U;
    else if (!miss)
      miss = {leaf.path.value_or(""), found};
  }
  return miss;
}

}  // namespace parley
