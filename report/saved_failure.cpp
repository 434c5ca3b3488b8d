#include "report/saved_failure.hpp"

#include "base/text/wording.hpp"
#include "protocol/event_codec.hpp"
#include "readers/read.hpp"
#include "report/json_parts.hpp"
#include "report/reasons.hpp"

#include <algorithm>

namespace parley {
namespace {

constexpr std::string_view first_format = "parley-failure/1";
constexpr std::string_view second_format = "parley-failure/2";

/// In the order of `Decision::Kind`.
const std::vector<std::string>& move_names() {
  static const std::vector<std::string> names{"send", "receive", "defer", "choose", "timeout"};
  return names;
}

JsonObject source_json(const Source& source) {
  std::vector<std::string_view> lines;
  for (std::string_view rest = source.text(); !rest.empty();) {
    lines.push_back(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(std::min(rest.size(), lines.back().size() + 1));
  }
  JsonObject json(JsonLayout::spaced);
  return json.text("file", source.name()).add("lines", Json::array(lines, Json::text, JsonLayout::one_a_line));
}

JsonObject move_json(const EventCodec& codec, const Decision& decision) {
  JsonObject json;
  json.text("move", move_names()[static_cast<std::size_t>(decision.kind)])
      .add("role", codec.role_json(decision.role));
  if (decision.kind == Decision::Kind::choose) return json.add("value", Json::integer(decision.value));
  json.add(for_kind(decision.event().kind, "to", "from", "from"), codec.role_json(decision.peer));
  return decision.kind == Decision::Kind::timeout ? json : codec.add_message(json, decision.message);
}

Decision read_move(const JsonDocument& json, const EventCodec& codec, const JsonNode& node) {
  Decision decision;
  decision.kind = static_cast<Decision::Kind>(json.index_among(json.at(node, "move"), move_names()));
  decision.role = codec.read_role(json, json.at(node, "role"));
  if (decision.kind == Decision::Kind::choose) {
    json.allow_only(node, {"move", "role", "value"});
    decision.value = json.integer(json.at(node, "value"));
    return decision;
  }
  const char* peer = for_kind(decision.event().kind, "to", "from", "from");
  if (decision.kind == Decision::Kind::timeout) json.allow_only(node, {"move", "role", peer});
  json.allow_only(node, {"move", "role", peer, "label", "values", "types"});
  decision.peer = codec.read_role(json, json.at(node, peer));
  if (decision.kind != Decision::Kind::timeout)
    decision.message = codec.read_message(json, node, decision.event().from, decision.event().to);
  return decision;
}

Source read_stored_source(const JsonDocument& json, const JsonNode& source) {
  json.allow_only(source, {"file", "lines"});
  std::string text;
  for (const JsonNode& line : json.array(json.at(source, "lines"))) text.append(json.string(line)).push_back('\n');
  return {json.string(json.at(source, "file")), std::move(text)};
}

Protocol read_stored_protocol(const JsonDocument& json, const JsonNode& root) {
  std::vector<Source> files;
  const JsonNode& sources = json.array(json.at(root, "sources"));
  for (const JsonNode& source : sources) files.push_back(read_stored_source(json, source));
  if (files.empty()) json.fail(sources.offset, "the protocol's source is missing");
  ReadOptions options;
  options.protocol = json.string(json.at(root, "protocol"));
  if (const JsonNode* parameters = json.find(root, "parameters")) {
    for (const JsonNode& each : json.object(*parameters))
      options.parameters.push_back({each.key, json.integer(each)});
  }
  options.imports.emplace(files.begin() + 1, files.end());
  return read_protocol(std::move(files.front()), options);
}

}  // namespace

std::string saved_failure_text(const Protocol& protocol, const Schedule& schedule, const RunResult& failure,
                               const std::vector<RoleId>& programs, std::uint64_t max_steps, const Source* wire) {
  const EventCodec& codec = protocol.table<EventCodec>();
  JsonObject outline(JsonLayout::spaced);
  outline.text("kind", name_of(failure.outcome.ending)).add("role", codec.role_json(failure.outcome.role));
  outline.number("index", failure.index).text("message", reason_for(protocol, failure));
  if (failure.recurrence && failure.recurrence->came_back == 0) outline.flag("came_back", false);
  JsonObject json(JsonLayout::one_a_line);
  const bool is_second_version =
      protocol.is_concurrent() || protocol.has_assertions || !protocol.parameters.empty() ||
      !protocol.network.is_default() ||
      std::ranges::count(schedule.decisions, Decision::Kind::timeout, &Decision::kind) > 0;
  json.text("format", is_second_version ? second_format : first_format).text("protocol", protocol.name);
  if (!protocol.parameters.empty()) json.add("parameters", parameters_json(protocol));
  if (protocol.network.kind != Network::Kind::fifo) json.text("network", name_of(protocol.network.kind));
  if (protocol.network.arrivals) json.flag("arrivals", true);
  json.add("failure", outline);
  json.add("programs", roles_json(protocol, programs, JsonLayout::spaced));
  json.number("seed", schedule.seed).number("max_steps", max_steps);
  json.add("moves", Json::array(
                        schedule.decisions, [&](const Decision& each) { return move_json(codec, each); },
                        JsonLayout::one_a_line));
  if (wire != nullptr) json.add("wire", source_json(*wire));
  return json.add("sources", Json::array(protocol.sources.files, source_json, JsonLayout::one_a_line)).line();
}

SavedFailure read_saved_failure(const Source& source) {
  const JsonDocument json(source.name(), source.text());
  const JsonNode& root = json.root();
  std::vector<std::string> keys{"format",    "protocol", "failure", "programs", "seed",
                                "max_steps", "moves",    "sources", "$schema"};
  if (json.require_format({first_format, second_format}, "a saved failure") == 1)
    keys.insert(keys.end(), {"parameters", "network", "arrivals", "wire"});
  json.allow_only(root, keys);
  SavedFailure saved;
  saved.protocol = read_stored_protocol(json, root);
  Network& network = saved.protocol.network;
  if (const JsonNode* name = json.find(root, "network"))
    network.kind = static_cast<Network::Kind>(json.index_among(*name, network_names()));
  if (const JsonNode* arrivals = json.find(root, "arrivals")) {
    network.arrivals = json.boolean(*arrivals);
    if (network.arrivals && network.kind != Network::Kind::fifo)
      json.fail(arrivals->offset, "arrivals are judged only on the fifo network");
  }
  if (const JsonNode* wire = json.find(root, "wire")) saved.wire = read_stored_source(json, *wire);
  const EventCodec& codec = saved.protocol.table<EventCodec>();
  saved.schedule.seed = json.count(json.at(root, "seed"));
  saved.max_steps = json.count(json.at(root, "max_steps"));
  for (const JsonNode& role : json.array(json.at(root, "programs")))
    saved.programs.push_back(codec.read_role(json, role));
  for (const JsonNode& move : json.array(json.at(root, "moves")))
    saved.schedule.decisions.push_back(read_move(json, codec, move));

  std::vector<std::string> kinds;
  for (std::size_t number = 0; number < ending_count; ++number) {
    if (const auto ending = static_cast<Ending>(number); result_of(ending) == ResultKind::fail)
      kinds.emplace_back(name_of(ending));
  }
  const JsonNode& failure = json.at(root, "failure");
  json.allow_only(failure, {"kind", "role", "index", "message", "came_back"});
  if (const JsonNode* came_back = json.find(failure, "came_back")) saved.came_back = json.boolean(*came_back);
  saved.ending = ending_named(kinds[json.index_among(json.at(failure, "kind"), kinds)]).value_or(saved.ending);
  saved.role = codec.read_role(json, json.at(failure, "role"));
  return saved;
}

}  // namespace parley
