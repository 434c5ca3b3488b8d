#include "report/json_writer.hpp"

#include "protocol/guard/guard.hpp"

namespace parley {

JsonObject& JsonObject::raw(std::string_view key, std::string_view json) {
  members_.append(members_.empty() ? "" : ",").append(json_quoted(key)).append(":").append(json);
  return *this;
}

JsonObject& JsonObject::merge(const JsonObject& other) {
  members_.append(members_.empty() || other.members_.empty() ? "" : ",").append(other.members_);
  return *this;
}

std::string trace_json(const Protocol& protocol, std::span<const Event> trace) {
  const EventCodec codec(protocol);
  return json_array(trace, [&](const Event& event) { return codec.event_json(event); });
}

JsonObject transition_json(const Protocol& protocol, TransitionId id) {
  const Transition& transition = protocol.transitions[id];
  const Signature& signature = protocol.signatures[transition.signature];
  JsonObject json;
  json.text("sender", protocol.roles[transition.sender]).text("receiver", protocol.roles[transition.receiver]);
  json.text("label", signature.label);
  std::size_t index = 0;
  json.raw("payload", json_array(signature.types, [&](const std::string& type) {
             return JsonObject().text("name", transition.payload_names[index++]).text("type", type).str();
           }));
  if (transition.guard) json.text("guard", to_string(transition.guard->formula()));
  json.text("file", protocol.sources.files[transition.place.file].name());
  json.number("line", protocol.sources.line_of(transition.place));
  return json;
}

std::string transitions_json(const Protocol& protocol, const std::vector<TransitionId>& ids) {
  return json_array(ids, [&](TransitionId id) { return transition_json(protocol, id).str(); });
}

std::string values_json(const Values& values) {
  return json_array(values, [](const Value& value) { return value.to_json(); });
}

}  // namespace parley
