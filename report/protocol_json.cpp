#include "report/protocol_json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "base/text/wording.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/value_json.hpp"
#include "report/json_parts.hpp"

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

  [[nodiscard]] JsonObject registers() const {
    JsonObject json;
    for (std::size_t slot = 0; slot < registers_.size(); ++slot)
      json.add(registers_[slot], json_of(protocol_.registers[slot].initial));
    return json;
  }

  [[nodiscard]] JsonObject transition(const Transition& step) const {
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
      return item.text("type", type);
    };
    if (!payload.empty()) json.add("payload", Json::array(signature.types, item_json));
    if (step.guard) json.text("guard", guard(*step.guard, payload));
    return json;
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

Json protocol_json(const Protocol& protocol) {
  const ProtocolWriter writer(protocol);
  Names finals;
  for (const State& state : protocol.states) {
    if (state.final) finals.push_back(state.name);
  }
  JsonObject json(JsonLayout::one_a_line);
  json.text("format", "parley-protocol/1").text("name", protocol.name);
  json.add("roles", Json::array(protocol.roles, Json::text)).add("registers", writer.registers());
  json.text("initial", protocol.states[protocol.initial].name).add("final", Json::array(finals, Json::text));
  return json.add("transitions",
                  Json::array(
                      protocol.transitions, [&](const Transition& each) { return writer.transition(each); },
                      JsonLayout::one_a_line));
}

}  // namespace parley
