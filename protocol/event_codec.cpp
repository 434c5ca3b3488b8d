#include "protocol/event_codec.hpp"

#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/value_access.hpp"
#include "protocol/value_json.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace parley {
namespace {

bool may_share_values(const std::vector<Type>& a, const std::vector<Type>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](Type x, Type y) { return x == y || x == Type::opaque || y == Type::opaque; });
}

}  // namespace

EventCodec::EventCodec(const Protocol& protocol) : protocol_(protocol) {
  for (const std::string& role : protocol.roles) {
    roles_.emplace(role, static_cast<RoleId>(roles_.size()));
    role_names_.push_back(Json::text(role));
  }
  std::unordered_map<std::string, std::size_t> sizes;
  for (const std::string& role : protocol.roles) ++sizes[family_of(role)];
  for (std::size_t role = 0; role < protocol.roles.size(); ++role) {
    const std::string family = family_of(protocol.roles[role]);
    if (!family.empty() && sizes[family] == 1) roles_.emplace(family, static_cast<RoleId>(role));
  }
  for (SignatureId id = 0; id < protocol.signatures.size(); ++id) {
    by_label_[protocol.signatures[id].label].push_back(id);
    std::vector<Type>& types = types_.emplace_back();
    for (const std::string& name : protocol.signatures[id].types) types.push_back(type_named(name));
  }
  for (SignatureId id = 0; id < protocol.signatures.size(); ++id) {
    const std::vector<SignatureId>& namesakes = by_label_[protocol.signatures[id].label];
    needs_types_.push_back(std::any_of(namesakes.begin(), namesakes.end(), [&](SignatureId other) {
      return other != id && may_share_values(types_[id], types_[other]);
    }));
  }
  for (const Transition& transition : protocol.transitions) {
    if (!needs_types_[transition.signature]) continue;
    used_on_channel_.insert(channel_key(transition.sender, transition.receiver, transition.signature));
  }
}

RoleId EventCodec::read_role(const JsonDocument& json, const JsonNode& node) const {
  const auto found = roles_.find(json.string(node));
  if (found == roles_.end()) json.fail(node.offset, unknown_role(node.text, protocol_.roles));
  return found->second;
}

void EventCodec::read_roles(const JsonDocument& json, const JsonNode& node, std::vector<RoleId>& roles) const {
  roles.clear();
  for (const JsonNode& name : json.array(node)) {
    const std::size_t before = roles.size();
    const bool is_role = roles_.contains(json.string(name));
    for (std::size_t role = 0; !is_role && !name.text.empty() && role < protocol_.roles.size(); ++role) {
      if (family_of(protocol_.roles[role]) == name.text) roles.push_back(static_cast<RoleId>(role));
    }
    if (roles.size() == before) roles.push_back(read_role(json, name));
  }
  sort_unique(roles);
}

bool EventCodec::fits(SignatureId signature, const Values& values) const {
  return std::equal(values.begin(), values.end(), types_[signature].begin(), types_[signature].end(),
                    [](const Value& value, Type type) { return type == Type::opaque || type == value.type(); });
}

std::optional<Message> EventCodec::resolve(RoleId from, RoleId to, Signature spelling, Values values) const {
  const auto namesakes = by_label_.find(spelling.label);
  if (namesakes == by_label_.end()) return Message::foreign(std::move(spelling), std::move(values));
  SignatureId best = foreign_signature;
  int best_rank = -1;
  bool tied = false;
  for (const SignatureId id : namesakes->second) {
    if (!fits(id, values) || (!spelling.types.empty() && spelling.types != protocol_.signatures[id].types))
      continue;
    if (!needs_types_[id]) return Message(id, no_transition, std::move(values));
    // One that this channel carries comes first, and then one whose types the values show.
    const bool shown = std::find(types_[id].begin(), types_[id].end(), Type::opaque) == types_[id].end();
    const int rank = (used_on_channel_.contains(channel_key(from, to, id)) ? 2 : 0) + (shown ? 1 : 0);
    if (rank < best_rank) continue;
    tied = rank == best_rank && rank >= 2;
    best = id;
    best_rank = rank;
  }
  if (tied) return {};
  if (best == foreign_signature) return Message::foreign(std::move(spelling), std::move(values));
  return Message(best, no_transition, std::move(values));
}

void EventCodec::refuse_huge_integers(const JsonDocument& json, const JsonNode& values,
                                      const std::string& label) const {
  if (!by_label_.contains(label)) return;
  for (const JsonNode& item : values) {
    if (item.kind == JsonNode::Kind::huge_integer) std::ignore = json.integer(item);
  }
}

Message EventCodec::read_message(const JsonDocument& json, const JsonNode& object, RoleId from, RoleId to) const {
  Signature spelling;
  Values values;
  if (const JsonNode* label = json.find(object, "label")) spelling.label = json.string(*label);
  const JsonNode* items = json.find(object, "values");
  if (items != nullptr) {
    for (const JsonNode& item : json.array(*items)) values.push_back(value_of(item));
  }
  if (const JsonNode* types = json.find(object, "types")) {
    for (const JsonNode& type : json.array(*types)) spelling.types.push_back(json.string(type));
  }
  std::optional<Message> message = resolve(from, to, std::move(spelling), std::move(values));
  if (!message) {
    json.fail(object.offset,
              "two messages with this label differ only by payload types that the values do not "
              "show; add \"types\": [...]");
  }
  if (message->signature() != foreign_signature) return std::move(*message);
  if (items != nullptr) refuse_huge_integers(json, *items, message->foreign_spelling().label);
  // Other keys are ignored, but a slip in one of these two would be reported as a fault of the sender.
  for (const char* key : {"label", "values"}) {
    if (json.find(object, key) != nullptr) continue;
    for (const JsonNode& member : object) {
      const std::string hint = suggestion(member.key, {key});
      if (!hint.empty() && member.key != "level")
        json.fail(member.key_offset, "unknown key " + in_quotes(member.key) + hint);
    }
  }
  return std::move(*message);
}

Event EventCodec::read_event(const JsonDocument& json, const JsonNode& object) const {
  const JsonNode& kind = json.at(object, "event");
  constexpr std::array kinds{EventKind::send, EventKind::receive, EventKind::timeout};
  const auto* named = std::ranges::find(kinds, json.string(kind), [](EventKind each) { return name_of(each); });
  if (named == kinds.end()) {
    json.fail(kind.offset, "an event is 'send', 'receive' or 'timeout', not " + in_quotes(kind.text) +
                               suggestion(kind.text, {"send", "receive", "timeout"}));
  }
  const RoleId from = read_role(json, json.at(object, "from"));
  const RoleId to = read_role(json, json.at(object, "to"));
  return {*named, from, to, *named == EventKind::timeout ? Message() : read_message(json, object, from, to)};
}

JsonObject& EventCodec::add_message(JsonObject& object, const Message& message) const {
  const Signature& signature = protocol_.signature_of(message);
  object.text("label", signature.label).add("values", json_of(message.values()));
  if (signature.types.empty() || (message.signature() != foreign_signature && !needs_types_[message.signature()]))
    return object;
  return object.add("types", Json::array(signature.types, Json::text));
}

JsonObject EventCodec::event_json(const Event& event) const {
  JsonObject json;
  json.text("event", name_of(event.kind)).add("from", role_json(event.from)).add("to", role_json(event.to));
  if (event.kind != EventKind::timeout) add_message(json, event.message);
  return json;
}

}  // namespace parley
