#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "protocol/guard/value_source.hpp"
#include "protocol/patterns/items.hpp"
#include "protocol/value_access.hpp"
#include "runtime/wire/shape_reader.hpp"
#include "runtime/wire/wire.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/erase.hpp>
#include <charconv>

namespace parley {
namespace {

using Steps = std::vector<const Transition*>;

std::string spelling_of(const Signature& signature) {
  return signature.label + "(" + joined(signature.types, ", ") + ")";
}

bool has_method(const JsonDocument& json, const JsonNode& entry) {
  const JsonNode* pattern = entry.kind == JsonNode::Kind::object ? json.find(entry, "json") : nullptr;
  if (pattern != nullptr && pattern->kind == JsonNode::Kind::array && pattern->extent > 1) ++pattern;
  return pattern != nullptr && pattern->kind == JsonNode::Kind::object && json.find(*pattern, "method") != nullptr;
}

/// Reads the messages of one `[[link]]` for one pair of roles.
class MessageReader {
 public:
  MessageReader(const Protocol& protocol, const JsonDocument& json, WireLink& link, bool is_of_a_family)
      : protocol_(protocol), json_(json), link_(link), is_of_a_family_(is_of_a_family) {
    for (const Transition& step : protocol.transitions) {
      if (step.involves(link.client) && step.involves(link.server))
        steps_[{link.side_of(step.sender), step.signature}].push_back(&step);
    }
  }

  [[nodiscard]] bool has_steps() const { return !steps_.empty(); }

  /// Adds the keys that name a message of the pair to `used`, and all that would to `known`.
  void read(const JsonNode& entries, std::vector<std::string>& used, std::vector<std::string>& known) {
    bool is_json_rpc = false;
    for (const JsonNode& entry : entries) is_json_rpc = is_json_rpc || has_method(json_, entry);
    for (const JsonNode& entry : entries) {
      for (const auto& [key, steps] : steps_) {
        const Signature& signature = protocol_.signatures[key.second];
        const bool is_named_fully = json_.find(entries, spelling_of(signature)) != nullptr;
        if (entry.key != (is_named_fully ? spelling_of(signature) : signature.label)) continue;
        used.push_back(entry.key);
        const bool asks =
            is_json_rpc && !link_.carriage.is_http() ? has_method(json_, entry) : key.first == Side::client;
        link_.messages.push_back(read_message(entry, key.first, steps, asks));
      }
    }
    for (const auto& [key, steps] : steps_) known.push_back(protocol_.signatures[key.second].label);
  }

 private:
  WireMessage read_message(const JsonNode& entry, Side sender, const Steps& steps, bool asks) {
    WireMessage kind{.signature = steps.front()->signature, .sender = sender};
    for (const std::string& type : protocol_.signatures[kind.signature].types) {
      kind.types.push_back(type_named(type));
      kind.stand_ins.push_back(simplest_value(type));
    }
    for (const Transition* step : steps) kind.branches.push_back(protocol_.states[step->from].branch);
    sort_unique(kind.branches);
    ReadShape made = read_shape(json_, entry, link_.carriage,
                                [&](const std::string& name) { return hole_named(name, kind, steps); });
    kind.shape = std::move(made.shape);
    const bool has_id = contains(made.slots.front(), WireMessage::id_slot);
    if ((link_.carriage.is_http() && (!asks || !kind.shape.closes)) || has_id)
      kind.part = asks ? WireMessage::Part::request : WireMessage::Part::answer;
    for (std::uint32_t item = 0; item < kind.types.size(); ++item)
      kind.is_shown.push_back(contains(made.slots.front(), WireMessage::first_item_slot + item));
    for (const std::vector<std::uint32_t>& slots : made.slots) {
      if (contains(slots, WireMessage::id_slot) != has_id)
        json_.fail(entry.offset, "all patterns of a message have {id}, or none");
      require_what_guards_read(entry, steps, slots);
    }
    refuse_the_wrong_way(entry, kind);
    return kind;
  }

  [[nodiscard]] Hole hole_named(const std::string& name, const WireMessage& kind, const Steps& steps) const {
    constexpr std::string_view length = "len:";
    const bool is_length = name.starts_with(length);
    std::vector<std::string> known;
    if (const auto item = item_named(is_length ? name.substr(length.size()) : name, steps, known)) {
      const std::uint32_t slot = WireMessage::first_item_slot + *item;
      return is_length ? Hole{slot + static_cast<std::uint32_t>(kind.types.size()), Hole::Kind::number}
                       : Hole{slot, hole_kind_for(kind.types[*item])};
    }
    if (name == "id") return {WireMessage::id_slot, Hole::Kind::name};
    if (name == "session") return {WireMessage::session_slot, Hole::Kind::name};
    if (name == "I" && is_of_a_family_) return {WireMessage::index_slot, Hole::Kind::number};
    if (is_of_a_family_) known.emplace_back("{I}");
    known.insert(known.end(), {"{id}", "{session}", "{*}"});
    refuse_hole(name, known);
  }

  void require_what_guards_read(const JsonNode& entry, const Steps& steps,
                                const std::vector<std::uint32_t>& slots) const {
    for (const Transition* step : steps) {
      const std::vector<bool> is_read = items_read_by(*step);
      for (std::uint32_t item = 0; item < is_read.size(); ++item) {
        if (!is_read[item] || contains(slots, WireMessage::first_item_slot + item)) continue;
        json_.fail(entry.offset,
                   fmt::format("each pattern here needs {{{}}}, since the protocol reads that item of {} at {}",
                               item, describe_message(protocol_, *step), protocol_.sources.where(step->place)));
      }
    }
  }

  void refuse_the_wrong_way(const JsonNode& entry, const WireMessage& kind) const {
    const Shape& shape = kind.shape;
    const bool is_request = kind.sender == Side::client;
    if (is_request ? shape.statuses.empty() : shape.methods.empty() && shape.paths.empty()) return;
    json_.fail(entry.offset,
               fmt::format("{} sends this message and is the link's {}, so it is a {}",
                           role_name(protocol_, link_.role(kind.sender)), is_request ? "client" : "server",
                           is_request ? "request and has no status" : "response and has no method or path"));
  }

  const Protocol& protocol_;
  const JsonDocument& json_;
  WireLink& link_;
  bool is_of_a_family_;
  std::map<std::pair<Side, SignatureId>, Steps> steps_;
};

Carriage read_carriage(const JsonDocument& json, const JsonNode& table) {
  Carriage carriage{.transport =
                        static_cast<Transport>(json.index_among(json.at(table, "transport"), transport_names()))};
  if (const JsonNode* framing = json.find(table, "framing")) {
    if (!carriage.is_a_stream()) json.fail(framing->key_offset, "'framing' is only for tcp and stdio");
    carriage.framing = static_cast<Framing>(json.index_among(*framing, framing_names()));
  }
  if (const JsonNode* path = json.find(table, "path")) {
    if (carriage.transport != Transport::websocket)
      json.fail(path->key_offset, "only a websocket link has a 'path'");
    carriage.path = json.string(*path);
    if (!carriage.path.starts_with('/') ||
        std::ranges::any_of(carriage.path, [](char byte) { return byte <= ' '; }))
      json.fail(path->offset, "a path starts with '/', and has no blanks");
    if (contains(boost::erase_all_copy(carriage.path, "{session}"), '{'))
      json.fail(path->offset, "the only hole in a link's path is {session}");
  }
  return carriage;
}

std::vector<RoleId> read_roles(const Protocol& protocol, const JsonDocument& json, const JsonNode& node) {
  const std::string& name = json.string(node);
  try {
    return protocol.roles_named(name);
  } catch (const Error& error) {
    json.fail(node.offset, error.what());
  }
}

std::optional<std::int64_t> index_of(const std::string& role) {
  std::int64_t index = 0;
  if (family_of(role).empty()) return {};
  std::from_chars(role.data() + family_of(role).size() + 1, role.data() + role.size(), index);
  return index;
}

/// A family gives a link for each of its members.
void read_links(const Protocol& protocol, const JsonDocument& json, const JsonNode& table, Wire& wire) {
  json.allow_only(table, {"client", "server", "transport", "framing", "path", "ignore", "messages"});
  const JsonNode& clients = json.at(table, "client");
  const JsonNode& servers = json.at(table, "server");
  WireLink model;
  model.carriage = read_carriage(json, table);
  model.offset = clients.key_offset;
  if (const JsonNode* ignored = json.find(table, "ignore")) {
    for (const JsonNode& each : json.array(*ignored))
      model.ignored.push_back(read_ignored_shape(json, each, model.carriage));
  }
  const JsonNode& entries = json.object(json.at(table, "messages"));
  std::vector<std::string> used;
  std::vector<std::string> known;
  for (const RoleId client : read_roles(protocol, json, clients)) {
    for (const RoleId server : read_roles(protocol, json, servers)) {
      WireLink link = model;
      link.client = client;
      link.server = server;
      const std::optional<std::int64_t> index =
          index_of(protocol.roles[index_of(protocol.roles[server]) ? server : client]);
      link.index = index.value_or(0);
      MessageReader reader(protocol, json, link, index.has_value());
      if (client == server || !reader.has_steps()) continue;
      if (wire.link_between(client, server) != nullptr)
        json.fail(model.offset, fmt::format("{} and {} have a link already", role_name(protocol, client),
                                            role_name(protocol, server)));
      reader.read(entries, used, known);
      wire.links.push_back(std::move(link));
    }
  }
  const std::string pair = in_quotes(clients.text) + " and " + in_quotes(servers.text);
  if (known.empty()) json.fail(model.offset, "in the protocol, " + pair + " exchange no messages");
  sort_unique(known);
  for (const JsonNode& entry : entries) {
    if (contains(used, entry.key)) continue;
    const std::string hint = suggestion(entry.key, known);
    json.fail(entry.key_offset, fmt::format("in the protocol, {} exchange no {}{}", pair, in_quotes(entry.key),
                                            hint.empty() ? ", only " + listed(known) : hint));
  }
}

}  // namespace

Wire read_wire(Source source, const Protocol& protocol) {
  Wire wire{.source = std::move(source)};
  const JsonDocument json = JsonDocument::from_toml(wire.source);
  if (json.find(json.root(), "format") == nullptr)
    json.fail(0, "a wire file starts with format = \"parley-wire/1\"");
  json.require_format({"parley-wire/1"}, "a wire file");
  json.allow_only(json.root(), {"format", "link"});
  const JsonNode* links = json.find(json.root(), "link");
  if (links == nullptr || links->kind != JsonNode::Kind::array || links->extent == 1)
    json.fail(links != nullptr ? links->offset : 0, "a wire file needs links, each under a line [[link]]");
  for (const JsonNode& table : *links) read_links(protocol, json, table, wire);
  return wire;
}

}  // namespace parley
