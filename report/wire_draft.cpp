#include "report/wire_draft.hpp"

#include "base/json/writer.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

/// The roles are a family's name, where they belong to one.
struct Draft {
  std::string client;
  std::string server;
  std::vector<const Transition*> steps;  // one for each signature
};

bool is_plain(char byte) {
  return std::isalnum(static_cast<unsigned char>(byte)) != 0 || byte == '_' || byte == '-';
}

/// TOML has JSON's escapes, and wants one for DEL too.
std::string toml_string(std::string_view text) {
  std::string quoted = Json::text(text).str();
  for (std::size_t at = 0; (at = quoted.find('\x7f', at)) != std::string::npos;) quoted.replace(at, 1, "\\u007f");
  return quoted;
}

std::string toml_key(const std::string& text) {
  return !text.empty() && std::ranges::all_of(text, is_plain) ? text : toml_string(text);
}

/// The label as it can stand in a pattern, a line and a path.
std::string word_for(const std::string& label) {
  std::string word;
  for (const char byte : label)
    word += is_plain(byte) ? std::string(1, byte) : fmt::format("%{:02X}", static_cast<unsigned char>(byte));
  return word.empty() ? "message" : word;
}

/// The first to send is taken for the client.
std::vector<Draft> drafts_of(const Protocol& protocol) {
  const auto kin = [&](RoleId role) {
    const std::string family = family_of(protocol.roles[role]);
    return family.empty() ? protocol.roles[role] : family;
  };
  std::vector<Draft> drafts;
  const Adjacency successors = protocol.successors();
  std::vector<bool> is_reached(protocol.states.size());
  std::vector<StateId> order{protocol.initial};
  for (std::size_t at = 0; at < order.size(); ++at) {
    if (is_reached[order[at]]) continue;
    is_reached[order[at]] = true;
    order.insert(order.end(), successors[order[at]].begin(), successors[order[at]].end());
    for (const Transition& step : protocol.leaving(order[at])) {
      if (step.is_silent()) continue;
      const bool is_within = kin(step.sender) == kin(step.receiver);
      const std::string from = is_within ? protocol.roles[step.sender] : kin(step.sender);
      const std::string to = is_within ? protocol.roles[step.receiver] : kin(step.receiver);
      auto draft = std::ranges::find_if(drafts, [&](const Draft& each) {
        return std::minmax(each.client, each.server) == std::minmax(from, to);
      });
      if (draft == drafts.end()) draft = drafts.insert(draft, {from, to, {}});
      if (std::ranges::count(draft->steps, step.signature, &Transition::signature) == 0)
        draft->steps.push_back(&step);
    }
  }
  return drafts;
}

std::string json_pattern(const Transition& step, const std::string& tag) {
  std::vector<std::string> members;
  if (!tag.empty()) members.push_back("type = " + toml_string(tag));
  for (std::size_t item = 0; item < step.payload_names.size(); ++item) {
    const std::string& name = step.payload_names[item];
    const bool is_usable = !name.empty() && name != "type" && std::ranges::count(step.payload_names, name) == 1;
    members.push_back(
        fmt::format("{} = \"{{{}}}\"", is_usable ? toml_key(name) : fmt::format("item{}", item), item));
  }
  return "json = { " + joined(members, ", ") + " }";
}

/// `is_two_way` says that both ends send it, so that it can be neither a request nor a response alone.
std::string pattern_for(const Transition& step, const std::string& word, Transport transport, bool is_from_client,
                        bool is_two_way) {
  if (transport == Transport::tcp) {
    std::string text = word;
    for (std::size_t item = 0; item < step.payload_names.size(); ++item) text += fmt::format(" {{{}}}", item);
    return "text = " + toml_string(text);
  }
  if (transport != Transport::http || is_two_way) return json_pattern(step, word);
  if (!is_from_client) return "status = 200, " + json_pattern(step, word);
  return fmt::format("method = \"POST\", path = \"/{}\"{}", word,
                     step.payload_names.empty() ? "" : ", " + json_pattern(step, ""));
}

std::string message_line(const Protocol& protocol, const Draft& draft, const Transition& step,
                         Transport transport) {
  const Signature& signature = protocol.signatures[step.signature];
  const bool has_namesakes = std::ranges::any_of(draft.steps, [&](const Transition* each) {
    return each != &step && protocol.signatures[each->signature].label == signature.label;
  });
  const std::string key = signature.label + (has_namesakes ? "(" + joined(signature.types, ", ") + ")" : "");
  const std::vector<RoleId> clients = protocol.roles_named(draft.client);
  const std::vector<RoleId> servers = protocol.roles_named(draft.server);
  const auto goes = [&](const std::vector<RoleId>& from, const std::vector<RoleId>& to) {
    return std::ranges::any_of(protocol.transitions, [&](const Transition& each) {
      return !each.is_silent() && each.signature == step.signature && contains(from, each.sender) &&
             contains(to, each.receiver);
    });
  };
  const bool is_from_client = goes(clients, servers);
  return fmt::format(
      "{} = {{ {} }}\n", toml_key(key),
      pattern_for(step, word_for(key), transport, is_from_client, is_from_client && goes(servers, clients)));
}

}  // namespace

std::string wire_draft(const Protocol& protocol, Transport transport) {
  std::string text = "format = \"parley-wire/1\"\n";
  for (const Draft& draft : drafts_of(protocol)) {
    text += fmt::format("\n[[link]]\nclient = {}\nserver = {}\ntransport = \"{}\"\n", toml_string(draft.client),
                        toml_string(draft.server), transport_names()[static_cast<std::size_t>(transport)]);
    if (Carriage{.transport = transport}.is_a_stream()) text += "framing = \"lf\"  # or crlf, or content-length\n";
    text += "ignore = []  # frames that are no message\n\n[link.messages]\n";
    for (const Transition* step : draft.steps) text += message_line(protocol, draft, *step, transport);
  }
  return text;
}

}  // namespace parley
