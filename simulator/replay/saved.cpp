#include "simulator/replay/saved.hpp"

#include <fmt/core.h>

#include "protocol/event_codec.hpp"
#include "protocol/readers/read.hpp"
#include "protocol/text/wording.hpp"

namespace parley {
namespace {

constexpr std::string_view format_name = "parley-failure/1";

/// In the order of `Decision::Kind`.
const std::vector<std::string>& move_names() {
  static const std::vector<std::string> names{"send", "receive", "defer", "choose"};
  return names;
}

std::string one_a_line(const std::vector<std::string>& items, const std::string& indent) {
  return items.empty() ? "[]" : fmt::format("[\n{0}  {1}\n{0}]", indent, joined(items, ",\n  " + indent));
}

std::string source_json(const Source& source) {
  std::vector<std::string> lines;
  for (std::string_view rest = source.text(); !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    lines.push_back(json_quoted(line));
    rest.remove_prefix(std::min(rest.size(), line.size() + 1));
  }
  return fmt::format(R"({{"file": {}, "lines": {}}})", json_quoted(source.name()), one_a_line(lines, "    "));
}

std::string move_json(const EventCodec& codec, const Decision& decision) {
  std::string json =
      fmt::format(R"({{"move":"{}","role":{},)", move_names()[static_cast<std::size_t>(decision.kind)],
                  codec.quoted_role(decision.role));
  if (decision.kind == Decision::Kind::choose) return json + fmt::format(R"("value":{}}})", decision.value);
  json += fmt::format(R"("{}":{},)", decision.kind == Decision::Kind::send ? "to" : "from",
                      codec.quoted_role(decision.peer));
  codec.append_message(json, decision.message);
  return json + "}";
}

std::size_t index_among(const JsonDocument& json, const JsonNode& node, const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), json.string(node));
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  const std::string hint = suggestion(node.text, names);
  json.fail(node.offset, "unknown " + node.key + " " + in_quotes(node.text) +
                             (hint.empty() ? "; expected " + listed(names, "or") : hint));
}

Decision read_move(const JsonDocument& json, const EventCodec& codec, const JsonNode& node) {
  Decision decision;
  decision.kind = static_cast<Decision::Kind>(index_among(json, json.at(node, "move"), move_names()));
  decision.role = codec.read_role(json, json.at(node, "role"));
  if (decision.kind == Decision::Kind::choose) {
    json.allow_only(node, {"move", "role", "value"});
    decision.value = json.integer(json.at(node, "value"));
    return decision;
  }
  const bool sends = decision.kind == Decision::Kind::send;
  json.allow_only(node, {"move", "role", sends ? "to" : "from", "label", "values", "types"});
  decision.peer = codec.read_role(json, json.at(node, sends ? "to" : "from"));
  decision.message =
      codec.read_message(json, node, sends ? decision.role : decision.peer, sends ? decision.peer : decision.role);
  return decision;
}

Protocol read_stored_protocol(const JsonDocument& json, const JsonNode& root) {
  std::vector<Source> files;
  const JsonNode& sources = json.array(json.at(root, "sources"));
  for (const JsonNode& source : sources) {
    json.allow_only(source, {"file", "lines"});
    std::string text;
    for (const JsonNode& line : json.array(json.at(source, "lines")))
      text.append(json.string(line)).push_back('\n');
    files.emplace_back(json.string(json.at(source, "file")), std::move(text));
  }
  if (files.empty()) json.fail(sources.offset, "the protocol's source is missing");
  ReadOptions options;
  options.protocol = json.string(json.at(root, "protocol"));
  options.imports.emplace(files.begin() + 1, files.end());
  return read_protocol(std::move(files.front()), options);
}

}  // namespace

std::string saved_failure_text(const Protocol& protocol, const Schedule& schedule, const Failure& failure,
                               const std::vector<RoleId>& programs, std::uint64_t max_steps) {
  const EventCodec codec(protocol);
  std::vector<std::string> roles;
  std::vector<std::string> moves;
  std::vector<std::string> sources;
  for (const RoleId role : programs) roles.push_back(codec.quoted_role(role));
  for (const Decision& decision : schedule.decisions) moves.push_back(move_json(codec, decision));
  for (const Source& source : protocol.sources.files) sources.push_back(source_json(source));
  return fmt::format(R"({{
  "format": "{}",
  "protocol": {},
  "failure": {{"kind": "{}", "role": {}, "index": {}, "message": {}}},
  "programs": [{}],
  "seed": {},
  "max_steps": {},
  "moves": {},
  "sources": {}
}}
)",
                     format_name, json_quoted(protocol.name), name_of(failure.kind),
                     codec.quoted_role(failure.role), failure.index, json_quoted(failure.reason),
                     joined(roles, ", "), schedule.seed, max_steps, one_a_line(moves, "  "),
                     one_a_line(sources, "  "));
}

SavedFailure read_saved_failure(const Source& source) {
  const JsonDocument json(source.name(), source.text());
  const JsonNode& root = json.root();
  json.require_format(format_name, "a saved failure");
  json.allow_only(
      root, {"format", "protocol", "failure", "programs", "seed", "max_steps", "moves", "sources", "$schema"});
  SavedFailure saved;
  saved.protocol = read_stored_protocol(json, root);
  const EventCodec codec(saved.protocol);
  saved.schedule.seed = json.count(json.at(root, "seed"));
  saved.max_steps = json.count(json.at(root, "max_steps"));
  for (const JsonNode& role : json.array(json.at(root, "programs")))
    saved.programs.push_back(codec.read_role(json, role));
  for (const JsonNode& move : json.array(json.at(root, "moves")))
    saved.schedule.decisions.push_back(read_move(json, codec, move));

  std::vector<std::string> kinds;
  for (std::size_t kind = 0; kind <= static_cast<std::size_t>(FailureKind::nondeterministic); ++kind) {
    kinds.emplace_back(name_of(static_cast<FailureKind>(kind)));
  }
  const JsonNode& failure = json.at(root, "failure");
  json.allow_only(failure, {"kind", "role", "index", "message"});
  saved.kind = static_cast<FailureKind>(index_among(json, json.at(failure, "kind"), kinds));
  saved.role = codec.read_role(json, json.at(failure, "role"));
  return saved;
}

}  // namespace parley
