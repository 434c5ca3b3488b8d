#include "protocol/value_json.hpp"

#include "protocol/value_access.hpp"

namespace parley {

Value value_of(const JsonNode& node) {
  switch (node.kind) {
    case JsonNode::Kind::boolean: return node.number != 0;
    case JsonNode::Kind::integer: return node.number;
    case JsonNode::Kind::string: return node.text;
    default: return ValueAccess::opaque(Json::canonical(node).str());
  }
}

Json json_of(const Value& value) {
  switch (value.type()) {
    case Type::integer: return Json::integer(value.as_int());
    case Type::boolean: return Json::flag(value.as_bool());
    case Type::string: return Json::text(value.as_string());
    case Type::opaque: break;
  }
  const std::string text = value.to_json();
  return Json::canonical(JsonDocument("value", text).root());
}

Json json_of(const Values& values) {
  return Json::array(values, [](const Value& value) { return json_of(value); });
}

}  // namespace parley
