#include "base/json/writer.hpp"

#include <algorithm>
#include <cassert>

#include "base/json/real.hpp"
#include "base/text/wording.hpp"

namespace parley {

namespace {

void append_quoted(std::string& out, std::string_view text) {
  const auto is_plain = [](char byte) { return byte >= ' ' && byte < '\x7f' && byte != '"' && byte != '\\'; };
  if (!std::all_of(text.begin(), text.end(), is_plain)) {
    out += escaped_string(text);
    return;
  }
  out += '"';
  out += text;
  out += '"';
}

}  // namespace

Json::Json(const JsonObject& object) : Json(enclosed('{', object.members_, '}', object.layout_)) {}

Json Json::text(std::string_view text) {
  std::string quoted;
  append_quoted(quoted, text);
  return Json(std::move(quoted));
}

Json Json::canonical(const JsonNode& node) {
  switch (node.kind) {
    case JsonNode::Kind::null: return {};
    case JsonNode::Kind::boolean: return flag(node.number != 0);
    case JsonNode::Kind::integer: return integer(node.number);
    case JsonNode::Kind::huge_integer: return Json(node.text);
    case JsonNode::Kind::real: return Json(spelling_of_real(node));
    case JsonNode::Kind::string: return text(node.text);
    case JsonNode::Kind::array: return array(node, canonical);
    case JsonNode::Kind::object: break;
  }
  std::vector<std::string> members;
  for (const JsonNode& member : node) members.push_back(text(member.key).str() + ":" + canonical(member).str());
  std::sort(members.begin(), members.end());
  return enclosed('{', joined(members, ","), '}', JsonLayout::compact);
}

std::string& Json::open_member(std::string& members, JsonLayout layout) {
  if (!members.empty()) members += ',';
  if (layout == JsonLayout::one_a_line) members += "\n  ";
  if (layout == JsonLayout::spaced && !members.empty()) members += ' ';
  return members;
}

void Json::append_value(std::string& members, const Json& value, JsonLayout layout) {
  if (layout != JsonLayout::one_a_line) {
    members += value.text_;
    return;
  }
  // A string holds its line ends as escapes, so those found here are layout.
  for (const char byte : value.text_) members += byte == '\n' ? "\n  " : std::string_view(&byte, 1);
}

Json Json::enclosed(char opening, const std::string& members, char closing, JsonLayout layout) {
  std::string text(1, opening);
  text += members;
  if (layout == JsonLayout::one_a_line && !members.empty()) text += '\n';
  text += closing;
  return Json(std::move(text));
}

JsonObject& JsonObject::add(std::string_view key, const Json& value) {
  append_quoted(Json::open_member(members_, layout_), key);
  members_ += ':';
  if (layout_ != JsonLayout::compact) members_ += ' ';
  Json::append_value(members_, value, layout_);
  return *this;
}

JsonObject& JsonObject::merge(const JsonObject& other) {
  assert(layout_ == JsonLayout::compact && other.layout_ == JsonLayout::compact);
  if (!other.members_.empty()) Json::open_member(members_, layout_) += other.members_;
  return *this;
}

void JsonObject::move_as_line_to(std::string& out) {
  assert(layout_ == JsonLayout::compact);
  out += '{';
  out += members_;
  out += "}\n";
  members_.clear();
}

}  // namespace parley
