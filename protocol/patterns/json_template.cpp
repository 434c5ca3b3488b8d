#include "protocol/patterns/json_template.hpp"

#include "protocol/value_json.hpp"

namespace parley {

std::string text_of(const Value& value) {
  return value.type() == Type::string ? value.as_string() : value.to_json();
}

JsonTemplate::JsonTemplate(const JsonDocument& json, const JsonNode& node, const HoleNamer& namer)
    : kind_(node.kind), key_(node.key) {
  if (kind_ == JsonNode::Kind::string)
    text_.emplace(json, node, namer);
  else if (node.extent == 1)
    fixed_ = Json::canonical(node);
  for (const JsonNode& member : node) members_.emplace_back(json, member, namer);
}

Json JsonTemplate::written(std::span<const Value> values) const {
  if (text_ && text_->is_one_hole() && text_->holes().front().slot != Hole::no_slot)
    return json_of(values[text_->holes().front().slot]);
  if (text_) return Json::text(text_->written([&](std::uint32_t slot) { return text_of(values[slot]); }));
  if (members_.empty()) return fixed_;
  if (kind_ == JsonNode::Kind::array)
    return Json::array(members_, [&](const JsonTemplate& member) { return member.written(values); });
  JsonObject object;
  for (const JsonTemplate& member : members_) object.add(member.key_, member.written(values));
  return object;
}

}  // namespace parley
