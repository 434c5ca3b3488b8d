#include "base/json/document.hpp"
#include "base/json/writer.hpp"
#include "readers/edit/graph_editor.hpp"

#include <fmt/format.h>

namespace parley {
namespace {

/// Of a number, a string or an object in valid JSON.
std::size_t end_of_value(std::string_view text, std::size_t offset) {
  if (text[offset] != '"' && text[offset] != '{') return text.find_first_not_of("-0123456789", offset);
  std::size_t depth = 0;
  do {
    if (text[offset] == '"') {
      for (++offset; text[offset] != '"'; ++offset) offset += text[offset] == '\\' ? 1U : 0U;
    }
    if (text[offset] == '{') ++depth;
    if (text[offset++] == '}') --depth;
  } while (depth > 0);
  return offset;
}

class JsonEditor final : public GraphEditor {
 public:
  explicit JsonEditor(const Protocol& protocol) : GraphEditor(protocol) {
    const JsonDocument json(protocol.sources.files.front().name(), text());
    const auto mention = [&](const JsonNode& object, std::string_view key) {
      const JsonNode& name = json.at(object, key);
      const bool is_number = name.kind == JsonNode::Kind::integer;
      quotes_states_ = !is_number || !has_numbers();
      return Mention{name.offset, end_of_value(text(), name.offset),
                     is_number ? std::to_string(name.number) : name.text, transitions_.size()};
    };
    add_target(mention(json.root(), "initial"));
    if (const JsonNode* blocks = json.find(json.root(), "blocks")) {
      for (const JsonNode& block : *blocks) {
        for (const JsonNode& branch : json.at(block, "branches")) add_target(mention(branch, "initial"));
        add_target(mention(json.at(block, "join"), "to"));
      }
    }
    for (const JsonNode& each : json.at(json.root(), "transitions")) {
      add_source(mention(each, "from"), json.at(each, "sender").text);
      add_target(mention(each, "to"));
      transitions_.push_back(each.offset);
    }
    if (!transitions_.empty()) list_spots();
  }

 private:
  [[nodiscard]] std::string spelling_of(const std::string& state) const override {
    return quotes_states_ ? Json::text(state).str() : state;
  }

  [[nodiscard]] TextEdit new_transition(std::size_t after, const std::string& from, const std::string& to,
                                        const NewMessage& message, std::size_t tag) const override {
    const auto quoted = [](const std::string& words) { return Json::text(words).str(); };
    std::string object =
        fmt::format(R"({{"from": {}, "to": {}, "sender": {}, "receiver": {}, "label": {})", spelling_of(from),
                    spelling_of(to), quoted(message.sender), quoted(message.receiver), quoted(message.label));
    if (message.value != nullptr)
      object += fmt::format(R"(, "payload": [{{"name": {}, "type": {}}}], "guard": {})", quoted(message.item),
                            quoted(message.value->type), quoted(message.item + " == " + message.value->name));
    const std::size_t start = transitions_[after];
    const std::size_t blanks = text().find_last_not_of(" \t\r\n", start - 1) + 1;
    const std::size_t end = end_of_value(text(), start);
    return {end, end, fmt::format(",{}{}}}", text().substr(blanks, start - blanks), object), tag};
  }

  std::vector<std::size_t> transitions_;
  bool quotes_states_ = true;
};

}  // namespace

std::unique_ptr<ProtocolEditor> make_json_editor(const Protocol& protocol) {
  return std::make_unique<JsonEditor>(protocol);
}

}  // namespace parley
