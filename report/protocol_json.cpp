#include "report/protocol_json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "protocol/guard/guard.hpp"
#include "protocol/text/wording.hpp"
#include "report/json_writer.hpp"

namespace parley {
namespace {

using Names = std::vector<std::string>;

/// An identifier like `wanted` that is not in `taken`, to which it is added.
std::string claim(std::string wanted, std::set<std::string>& taken) {
  const auto is_odd = [](unsigned char byte) { return std::isalnum(byte) == 0; };
  std::replace_if(wanted.begin(), wanted.end(), is_odd, '_');
  if (wanted.empty() || std::isdigit(static_cast<unsigned char>(wanted.front())) != 0) wanted = "v" + wanted;
  std::string name = wanted;
  for (std::size_t number = 2; !taken.insert(name).second; ++number) name = fmt::format("{}_{}", wanted, number);
  return name;
}

class ProtocolWriter {
 public:
  explicit ProtocolWriter(const Protocol& protocol) : protocol_(protocol) {
    for (const Register& each : protocol.registers) registers_.push_back(claim(each.name, taken_));
  }

  [[nodiscard]] std::string registers() const {
    JsonObject json;
    for (std::size_t slot = 0; slot < registers_.size(); ++slot)
      json.raw(registers_[slot], protocol_.registers[slot].initial.to_json());
    return json.str();
  }

  [[nodiscard]] std::string transition(const Transition& step) const {
    const Signature& signature = protocol_.signatures[step.signature];
    const Names payload = payload_names(step);
    JsonObject json;
    json.text("from", protocol_.states[step.from].name).text("to", protocol_.states[step.to].name);
    json.text("sender", protocol_.roles[step.sender]).text("receiver", protocol_.roles[step.receiver]);
    json.text("label", signature.label);
    std::size_t slot = 0;
    const auto item_json = [&](const std::string& type) {
      JsonObject item;
      if (const std::string& name = payload[slot++]; !name.empty()) item.text("name", name);
      return item.text("type", type).str();
    };
    if (!payload.empty()) json.raw("payload", json_array(signature.types, item_json));
    if (step.guard) json.text("guard", guard(*step.guard, payload));
    return json.str();
  }

 private:
  [[nodiscard]] Names payload_names(const Transition& step) const {
    Names names = step.payload_names;
    if (names.empty()) return names;
    std::set<std::string> taken = taken_;
    for (std::uint32_t slot = 0; slot < names.size(); ++slot) {
      const bool is_read = step.guard && std::ranges::binary_search(step.guard->payload_read(), slot);
      if (is_read || (!names[slot].empty() && !taken.insert(names[slot]).second))
        names[slot] = claim(names[slot], taken);
    }
    return names;
  }

  [[nodiscard]] std::string guard(const Guard& guard, const Names& payload) const {
    return to_string(substitute(guard.formula(), [&](const Expr& variable) {
      const Names& names = variable.op == Op::payload ? payload : registers_;
      return make_variable(variable.op, variable.slot, variable.type, names[variable.slot]);
    }));
  }

  const Protocol& protocol_;
  std::set<std::string> taken_{"true", "false"};
  Names registers_;
};

}  // namespace

std::string protocol_json(const Protocol& protocol) {
  const ProtocolWriter writer(protocol);
  Names finals;
  for (const State& state : protocol.states) {
    if (state.final) finals.push_back(state.name);
  }
  Names lines;
  for (const Transition& transition : protocol.transitions)
    lines.push_back("\n    " + writer.transition(transition));
  return fmt::format(R"({{
  "format": "parley-protocol/1",
  "name": {},
  "roles": {},
  "registers": {},
  "initial": {},
  "final": {},
  "transitions": [{}
  ]
}})",
                     json_quoted(protocol.name), json_array(protocol.roles, json_quoted), writer.registers(),
                     json_quoted(protocol.states[protocol.initial].name), json_array(finals, json_quoted),
                     joined(lines, ","));
}

}  // namespace parley
