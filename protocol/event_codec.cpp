#include "protocol/event_codec.hpp"

#include <algorithm>
#include <utility>

#include "protocol/text/wording.hpp"
#include "protocol/value_access.hpp"

namespace parley {
namespace {

std::uint64_t channel_key(RoleId from, RoleId to, SignatureId signature) {
  return std::uint64_t{signature} << 32U | std::uint64_t{from} << 16U | to;
}

bool may_share_values(const std::vector<Type>& a, const std::vector<Type>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](Type x, Type y) { return x == y || x == Type::opaque || y == Type::opaque; });
}

}  // namespace

EventCodec::EventCodec(const Protocol& protocol) : protocol_(protocol) {
  for (const std::string& role : protocol.roles) {
    roles_.emplace(role, static_cast<RoleId>(roles_.size()));
    quoted_roles_.push_back(json_quoted(role));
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
    for (const JsonNode& item : json.array(*items)) values.push_back(json.value(item));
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
  const bool is_send = json.string(kind) == "send";
  if (!is_send && kind.text != "receive") {
    json.fail(kind.offset, "an event is 'send' or 'receive', not " + in_quotes(kind.text) +
                               suggestion(kind.text, {"send", "receive"}));
  }
  const RoleId from = read_role(json, json.at(object, "from"));
  const RoleId to = read_role(json, json.at(object, "to"));
  return {is_send ? EventKind::send : EventKind::receive, from, to, read_message(json, object, from, to)};
}

void EventCodec::append_message(std::string& out, const Message& message) const {
  const Signature& signature = protocol_.signature_of(message);
  out.append("\"label\":").append(json_quoted(signature.label)).append(",\"values\":[");
  const char* separator = "";
  for (const Value& value : message.values()) out.append(std::exchange(separator, ",")).append(value.to_json());
  out += ']';
  if (signature.types.empty() || (message.signature() != foreign_signature && !needs_types_[message.signature()]))
    return;
  separator = ",\"types\":[";
  for (const std::string& type : signature.types)
    out.append(std::exchange(separator, ",")).append(json_quoted(type));
  out += ']';
}

std::string EventCodec::event_json(const Event& event) const {
  std::string out = event.is_send() ? R"({"event":"send","from":)" : R"({"event":"receive","from":)";
  out.append(quoted_roles_[event.from]).append(",\"to\":").append(quoted_roles_[event.to]).append(",");
  append_message(out, event.message);
  return out += '}';
}

}  // namespace parley
