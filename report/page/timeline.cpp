#include "report/page/timeline.hpp"

#include "protocol/describe.hpp"

namespace parley {

namespace {

Json states_json(const Timeline::MachineStates& states) { return Json::array(states, Json::number); }

JsonObject message_json(const Protocol& protocol, const Event& event) {
  return JsonObject()
      .number("from", event.from)
      .number("to", event.to)
      .text("text", event.kind == EventKind::timeout ? "gives up" : describe(protocol, event.message));
}

Json allowed_json(const Protocol& protocol, const Timeline::NextEvents& allowed) {
  if (!allowed) return {};
  return Json::array(*allowed, [&](const Timeline::Next& next) {
    JsonObject json;
    json.number("id", next.transition);
    if (next.message) json.text("arrived", describe(protocol, *next.message));
    if (next.kind == EventKind::send) json.flag("send", true);
    if (next.kind == EventKind::timeout) json.flag("timeout", true);
    if (next.is_tentative) json.flag("tentative", true);
    return json;
  });
}

JsonObject entry_json(const Protocol& protocol, const Timeline::Entry& entry) {
  JsonObject json = message_json(protocol, entry.event);
  json.flag("send", for_kind(entry.event.kind, true, false, false));
  if (entry.event.kind == EventKind::timeout) json.flag("timeout", true);
  if (const std::string branch = branch_name(protocol, entry.event); !branch.empty()) json.text("branch", branch);
  if (!protocol.sight.checks(entry.event.from, entry.event.to)) json.flag("alone", true);
  if (entry.transition != no_transition) json.number("transition", entry.transition);
  if (entry.takes) json.number("takes", *entry.takes);
  return json.add("states", states_json(entry.states)).add("allowed", allowed_json(protocol, entry.allowed));
}

}  // namespace

JsonObject timeline_json(const Protocol& protocol, const Timeline& timeline) {
  JsonObject json;
  json.number("start", timeline.start).flag("inferred", timeline.is_inferred);
  json.add("inFlight",
           Json::array(timeline.in_flight, [&](const Event& send) { return message_json(protocol, send); }));
  json.add("states", Json::array(timeline.states, states_json))
      .add("allowed", allowed_json(protocol, timeline.allowed));
  return json.add("events", Json::array(timeline.entries,
                                        [&](const Timeline::Entry& entry) { return entry_json(protocol, entry); }));
}

}  // namespace parley
