#include "base/json/document.hpp"
#include "base/json/real.hpp"
#include "base/text/unicode.hpp"

#include <toml++/toml.h>

#include <algorithm>

namespace parley {

class JsonDocument::TomlCopier {
 public:
  explicit TomlCopier(JsonDocument& document) : document_(document) {
    for (std::size_t at = 0; at < document.text_.size(); ++at) {
      if (document.text_[at] == '\n') line_starts_.push_back(at + 1);
    }
  }

  /// toml++ counts lines and code points from 1.
  [[nodiscard]] std::uint32_t offset_of(const toml::source_region& region) const {
    const std::string_view text = document_.text_;
    std::size_t at = line_starts_[std::clamp<std::size_t>(region.begin.line, 1, line_starts_.size()) - 1];
    for (std::size_t column = 1; column < region.begin.column && at < text.size() && text[at] != '\n'; ++column)
      at += std::max<std::size_t>(1, sequence_length(text.substr(at)));
    return static_cast<std::uint32_t>(at);
  }

  void copy(const toml::node& value, const toml::key* key) {
    std::vector<JsonNode>& nodes = document_.nodes_;
    const std::size_t index = nodes.size();
    nodes.push_back(node_for(value));
    if (key != nullptr) {
      nodes.back().key = key->str();
      nodes.back().key_offset = offset_of(key->source());
    }
    if (const toml::array* items = value.as_array()) {
      for (const toml::node& item : *items) copy(item, nullptr);
    } else if (const toml::table* table = value.as_table()) {
      std::vector<std::pair<const toml::key*, const toml::node*>> members;
      for (const auto& [name, member] : *table) members.emplace_back(&name, &member);
      std::ranges::sort(
          members, [](const auto& a, const auto& b) { return a.first->source().begin < b.first->source().begin; });
      for (const auto& [name, member] : members) copy(*member, name);
    }
    nodes[index].extent = static_cast<std::uint32_t>(nodes.size() - index);
  }

 private:
  [[nodiscard]] JsonNode node_for(const toml::node& value) const {
    JsonNode node{.kind = JsonNode::Kind::string, .offset = offset_of(value.source())};
    if (value.is_table() || value.is_array()) {
      node.kind = value.is_table() ? JsonNode::Kind::object : JsonNode::Kind::array;
    } else if (value.is_integer() || value.is_boolean()) {
      node.kind = value.is_integer() ? JsonNode::Kind::integer : JsonNode::Kind::boolean;
      node.number = value.is_integer() ? value.as_integer()->get() : std::int64_t{value.as_boolean()->get()};
    } else if (value.is_floating_point()) {
      if (!std::isfinite(value.as_floating_point()->get())) document_.fail(node.offset, "JSON has no such number");
      set_real(node, value.as_floating_point()->get());
    } else if (value.is_string()) {
      node.text = value.as_string()->get();
    } else {
      document_.fail(node.offset, "put a date or a time in quotes");
    }
    return node;
  }

  JsonDocument& document_;
  std::vector<std::size_t> line_starts_{0};
};

JsonDocument JsonDocument::from_toml(const Source& source) {
  JsonDocument document;
  document.name_ = source.name();
  document.text_ = source.text();
  TomlCopier copier(document);
  try {
    copier.copy(toml::parse(document.text_), nullptr);
  } catch (const toml::parse_error& fault) {
    std::string_view cause = fault.description();
    if (cause.starts_with("Error while parsing")) cause.remove_prefix(cause.find(": ") + 2);
    document.fail(copier.offset_of(fault.source()), "not valid TOML: " + shortened(printable(cause), 200));
  }
  return document;
}

}  // namespace parley
