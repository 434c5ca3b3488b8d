#include "monitor/otlp/spans.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

namespace parley {
namespace {

using Kind = JsonNode::Kind;

constexpr std::array<std::string_view, 4> signals{"resourceSpans", "batches", "resourceMetrics", "resourceLogs"};

/// Protobuf's JSON leaves out what is empty, and may write it as null.
const JsonNode* member_of(const JsonNode* object, std::string_view key) {
  if (object == nullptr || object->kind != Kind::object) return nullptr;
  for (const JsonNode& member : *object) {
    if (member.key == key) return member.kind == Kind::null ? nullptr : &member;
  }
  return nullptr;
}

std::string_view text_of(const JsonDocument& json, const JsonNode* node) {
  return node != nullptr ? std::string_view(json.string(*node)) : "";
}

template <typename Number>
bool read_number(const std::string& text, Number& number) {
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), number);
  return fault == std::errc() && end == text.data() + text.size();
}

std::uint64_t time_of(const JsonDocument& json, const JsonNode& node) {
  constexpr double latest = 1.8e19;
  std::uint64_t time = 0;
  if (node.kind == Kind::integer) return json.count(node);
  if (const auto real = std::bit_cast<double>(node.number); node.kind == Kind::real && real >= 0 && real < latest)
    return static_cast<std::uint64_t>(real);
  if (!read_number(node.text, time)) json.fail(node.offset, "this is no time in nanoseconds");
  return time;
}

/// An enumerator is its number, or its name in capitals after a prefix.
std::string_view name_in(const JsonDocument& json, const JsonNode* node, std::span<const std::string_view> names) {
  if (node == nullptr) return names.front();
  if (node->kind == Kind::integer && json.count(*node) < names.size()) return names[json.count(*node)];
  std::string word = node->text.substr(node->text.rfind('_') + 1);
  for (char& letter : word) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  const auto name = std::ranges::find(names, word);
  if (name == names.end() && word != "unspecified") json.fail(node->offset, "OTLP has no such value here");
  return name != names.end() ? *name : names.front();
}

void write_attributes(const JsonNode* list, std::string_view key, std::vector<JsonNode>& nodes);

/// An `AnyValue`, as the plain JSON that it stands for.
void write_value(const JsonNode* wrapped, std::string_view key, std::vector<JsonNode>& nodes) {
  const bool has_a_value = wrapped != nullptr && wrapped->kind == Kind::object && wrapped->extent > 1;
  const JsonNode* value = has_a_value ? wrapped + 1 : nullptr;
  if (value != nullptr && value->key == "kvlistValue")
    return write_attributes(member_of(value, "values"), key, nodes);
  const std::size_t index = nodes.size();
  JsonNode& node = nodes.emplace_back(JsonNode{.key = std::string(key)});
  if (value == nullptr) return;
  if (value->key == "arrayValue") {
    node.kind = Kind::array;
    if (const JsonNode* items = member_of(value, "values")) {
      for (const JsonNode& item : *items) write_value(&item, "", nodes);
    }
    nodes[index].extent = static_cast<std::uint32_t>(nodes.size() - index);
  } else if (value->key == "intValue" && read_number(value->text, node.number)) {
    node.kind = Kind::integer;
  } else if (value->extent == 1) {
    node = {.kind = value->kind, .number = value->number, .key = std::string(key), .text = value->text};
  }
}

void write_attributes(const JsonNode* list, std::string_view key, std::vector<JsonNode>& nodes) {
  const std::size_t index = nodes.size();
  nodes.push_back({.kind = Kind::object, .key = std::string(key)});
  if (list == nullptr) return;
  for (const JsonNode& pair : *list) {
    if (const JsonNode* name = member_of(&pair, "key")) write_value(member_of(&pair, "value"), name->text, nodes);
  }
  nodes[index].extent = static_cast<std::uint32_t>(nodes.size() - index);
}

std::string_view service_of(const JsonDocument& json, const JsonNode& batch) {
  const JsonNode* attributes = member_of(member_of(&batch, "resource"), "attributes");
  if (attributes == nullptr) return "";
  for (const JsonNode& pair : json.array(*attributes)) {
    if (text_of(json, member_of(&pair, "key")) == "service.name")
      return text_of(json, member_of(member_of(&pair, "value"), "stringValue"));
  }
  return "";
}

Span span_of(const JsonDocument& json, const JsonNode& node, std::string_view service) {
  static constexpr std::array<std::string_view, 6> kinds{"internal", "internal", "server",
                                                         "client",   "producer", "consumer"};
  static constexpr std::array<std::string_view, 3> statuses{"unset", "ok", "error"};
  Span span{.trace_id = json.string(json.at(node, "traceId")),
            .id = text_of(json, member_of(&node, "spanId")),
            .parent_id = text_of(json, member_of(&node, "parentSpanId")),
            .service = service,
            .name = text_of(json, member_of(&node, "name")),
            .kind = name_in(json, member_of(&node, "kind"), kinds),
            .status = name_in(json, member_of(member_of(&node, "status"), "code"), statuses),
            .start = time_of(json, json.at(node, "startTimeUnixNano")),
            .attributes = member_of(&node, "attributes")};
  span.end = std::max(span.start, time_of(json, json.at(node, "endTimeUnixNano")));
  if (span.parent_id.find_first_not_of('0') == std::string_view::npos) span.parent_id = {};
  return span;
}

}  // namespace

bool looks_like_otlp(std::string_view text) {
  const std::size_t brace = text.find_first_not_of(" \t\n\xef\xbb\xbf");
  if (brace == std::string_view::npos || text[brace] != '{') return false;
  const std::size_t quote = text.find_first_not_of(" \t\n", brace + 1);
  if (quote == std::string_view::npos || text[quote] != '"') return false;
  text.remove_prefix(quote + 1);
  const std::string_view key = text.substr(0, text.find('"'));
  // Tempo's name for the spans is an everyday word.
  if (key == "batches") return text.substr(0, 200).find("\"resource\"") != std::string_view::npos;
  return std::ranges::count(signals, key) > 0;
}

bool leads_to_otlp(std::string_view text) {
  constexpr int most_lines = 10;
  for (int line = 0; line < most_lines && !looks_like_otlp(text); ++line) {
    const std::size_t end = text.find('\n');
    if (end == std::string_view::npos ||
        (text.starts_with('{') && text.substr(0, end).find("\"spanId\"") == std::string_view::npos))
      return false;
    text.remove_prefix(end + 1);
  }
  return looks_like_otlp(text);
}

bool BraceCounter::closes(std::string_view line) {
  bool is_in_string = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (line[at] == '"') is_in_string = !is_in_string;
    if (line[at] == '\\')
      ++at;
    else if (!is_in_string)
      depth_ += line[at] == '{' ? 1 : line[at] == '}' ? -1 : 0;
  }
  return depth_ <= 0;
}

void Span::write_record(std::vector<JsonNode>& nodes) const {
  using Member = std::pair<const char*, std::string_view>;
  nodes.assign(1, {.kind = Kind::object});
  for (const auto& [key, text] : std::initializer_list<Member>{{"at", "start"},
                                                               {"service", service},
                                                               {"kind", kind},
                                                               {"name", name},
                                                               {"status", status},
                                                               {"trace_id", trace_id}})
    nodes.push_back({.kind = Kind::string, .key = key, .text = std::string(text)});
  write_attributes(attributes, "attributes", nodes);
  nodes.front().extent = static_cast<std::uint32_t>(nodes.size());
}

void for_each_span(const JsonDocument& json, const std::function<void(const Span&)>& visit) {
  const JsonNode& root = json.object(json.root());
  const JsonNode* batches = member_of(&root, "resourceSpans");
  if (batches == nullptr) batches = member_of(&root, "batches");
  if (batches == nullptr) return;
  for (const JsonNode& batch : json.array(*batches)) {
    const std::string_view service = service_of(json, json.object(batch));
    const JsonNode* scopes = member_of(&batch, "scopeSpans");
    if (scopes == nullptr) scopes = member_of(&batch, "instrumentationLibrarySpans");
    if (scopes == nullptr) continue;
    for (const JsonNode& scope : json.array(*scopes)) {
      const JsonNode* spans = member_of(&json.object(scope), "spans");
      if (spans == nullptr) continue;
      for (const JsonNode& span : json.array(*spans)) visit(span_of(json, span, service));
    }
  }
}

}  // namespace parley
