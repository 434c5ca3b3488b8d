#include "report/json_parts.hpp"

#include "protocol/describe.hpp"
#include "protocol/guard/guard.hpp"

namespace parley {

Json trace_json(const Protocol& protocol, std::span<const Event> trace) {
  const EventCodec& codec = protocol.table<EventCodec>();
  return Json::array(trace, [&](const Event& event) { return codec.event_json(event); });
}

JsonObject transition_json(const Protocol& protocol, TransitionId id) {
  const Transition& transition = protocol.transitions[id];
  const Signature& signature = protocol.signatures[transition.signature];
  JsonObject json;
  json.text("sender", protocol.roles[transition.sender]).text("receiver", protocol.roles[transition.receiver]);
  json.text("label", signature.label);
  std::size_t index = 0;
  json.add("payload", Json::array(signature.types, [&](const std::string& type) {
             return JsonObject().text("name", transition.payload_names[index++]).text("type", type);
           }));
  if (transition.guard) json.text("guard", to_string(transition.guard->formula()));
  if (transition.times_out()) json.flag("timeout", true);
  if (const BranchId branch = protocol.states[transition.from].branch; branch != main_branch)
    json.text("branch", branch_name(protocol, branch));
  json.text("file", protocol.sources.files[transition.place.file].name());
  json.number("line", protocol.sources.line_of(transition.place));
  return json;
}

JsonObject parameters_json(const Protocol& protocol) {
  JsonObject json;
  for (const auto& [name, value] : protocol.parameters) json.add(name, Json::integer(value));
  return json;
}

Json transitions_json(const Protocol& protocol, const std::vector<TransitionId>& ids) {
  return Json::array(ids, [&](TransitionId id) { return transition_json(protocol, id); });
}

Json roles_json(const Protocol& protocol, std::span<const RoleId> roles, JsonLayout layout) {
  return Json::array(roles, [&](RoleId role) { return Json::text(protocol.roles[role]); }, layout);
}

}  // namespace parley
