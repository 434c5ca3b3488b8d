// Lines are parsed by simdjson, which tells no positions. So a node's offset is its index, and only an error has
// the text parsed again to find the place.
#include "base/json/document.hpp"
#include "base/json/real.hpp"
#include "base/limits.hpp"
#include "base/text/same_key.hpp"

#include <simdjson.h>

#include <algorithm>

namespace parley {

class JsonDocument::Copier {
 public:
  explicit Copier(JsonDocument& document) : document_(document), nodes_(document.nodes_) {}

  /// False for a repeated key.
  bool copy(simdjson::dom::element element, std::string_view key, std::span<const std::string_view> keys) {
    using enum simdjson::dom::element_type;
    const std::uint32_t index = used_;
    JsonNode& node = add(key);
    switch (element.type()) {
      case NULL_VALUE: break;
      case BOOL: set(node, JsonNode::Kind::boolean, element.get_bool().value_unsafe() ? 1 : 0); break;
      case INT64: set(node, JsonNode::Kind::integer, element.get_int64().value_unsafe()); break;
      case DOUBLE: set_real(node, element.get_double().value_unsafe()); break;
      case UINT64:
        node.kind = JsonNode::Kind::huge_integer;
        node.text = std::to_string(element.get_uint64().value_unsafe());
        break;
      case STRING:
        node.kind = JsonNode::Kind::string;
        node.text.append(element.get_string().value_unsafe());
        break;
      case ARRAY: {
        const simdjson::dom::array items = element.get_array().value_unsafe();
        for (const simdjson::dom::element item : items) {
          if (!copy(item, {}, {})) return false;
        }
        close(index, JsonNode::Kind::array);
        break;
      }
      default: return copy_members(element.get_object().value_unsafe(), index, keys);
    }
    return true;
  }

 private:
  static void set(JsonNode& node, JsonNode::Kind kind, std::int64_t number) {
    node.kind = kind;
    node.number = number;
  }

  JsonNode& add(std::string_view key) {
    if (used_ == nodes_.size()) nodes_.emplace_back();
    JsonNode& node = nodes_[used_];
    set(node, JsonNode::Kind::null, 0);
    node.extent = 1;
    node.offset = by_index | 2 * used_++;
    node.key_offset = node.offset + 1;
    if (!same_key(node.key, key)) node.key = key;  // lines tend to have the same keys in the same places
    node.text.clear();
    return node;
  }

  void close(std::uint32_t index, JsonNode::Kind kind) {
    nodes_[index].kind = kind;
    nodes_[index].extent = used_ - index;
  }

  bool copy_members(simdjson::dom::object members, std::uint32_t index, std::span<const std::string_view> keys) {
    std::uint64_t seen = 0;  // by place in `keys`; two that share a bit only cost the slow way
    for (const auto [key, value] : members) {
      std::size_t place = 0;
      while (place < keys.size() && !same_key(keys[place], key)) ++place;
      const std::uint64_t bit = keys.empty() ? 0 : std::uint64_t{1} << place % 64;
      if (!keys.empty() && place == keys.size())
        add(key);
      else if ((std::exchange(seen, seen | bit) & bit) != 0 || !copy(value, key, {}))
        return false;
    }
    close(index, JsonNode::Kind::object);
    return !keys.empty() || document_.repeated_member(nodes_[index]) == nullptr;
  }

  JsonDocument& document_;
  std::vector<JsonNode>& nodes_;
  std::uint32_t used_ = 0;
};

bool JsonDocument::parse_quickly(std::span<const std::string_view> keys) {
  thread_local simdjson::dom::parser parser;
  if (parser.max_depth() != limits::nesting && parser.allocate(4096, limits::nesting) != simdjson::SUCCESS)
    return false;
  simdjson::dom::element root;
  return parser.parse(text_.data(), text_.size()).get(root) == simdjson::SUCCESS &&
         Copier(*this).copy(root, {}, keys);
}

void JsonDocument::parse_for(std::span<const std::string_view> keys, std::string_view name, std::string_view text,
                             std::size_t first_line) {
  name_ = name;
  text_ = text;
  first_line_ = first_line;
  keys_ = keys;
  if (text.empty() || !parse_quickly(keys)) parse_with_offsets_for(keys);
}

void JsonDocument::parse(std::string_view name, std::string_view text, std::size_t first_line) {
  parse_for({}, name, text, first_line);
}

std::size_t JsonDocument::offset_in_text(std::size_t offset) const {
  if ((offset & by_index) == 0) return offset;
  JsonDocument located;
  located.text_ = text_;
  try {
    located.parse_with_offsets_for(keys_);
  } catch (const Error&) {
    return 0;
  }
  const JsonNode* const wanted = &nodes_[(offset - by_index) / 2];
  const JsonNode* twin = &located.root();
  for (const JsonNode* node = &root(); node != wanted;) {
    const JsonNode* child = node + 1;
    const JsonNode* other = twin + 1;
    for (; child + child->extent <= wanted; child += child->extent)
      other += node->kind == JsonNode::Kind::array ? other->extent : 0;
    if (node->kind == JsonNode::Kind::object) other = located.find(*twin, child->key);
    if (other == nullptr) break;
    node = child;
    twin = other;
  }
  return offset % 2 == 0 ? twin->offset : twin->key_offset;
}

}  // namespace parley
