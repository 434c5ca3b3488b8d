#include "report/protocol_json.hpp"

#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/value_json.hpp"
#include "report/json_parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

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
    if (step.times_out()) json.flag("timeout", true);
    return add_formulas(json, step, step.guard ? step.guard->formula() : nullptr, payload);
  }

  [[nodiscard]] JsonObject block(BlockId id, const std::vector<const Transition*>& forks) const {
    const Block& block = protocol_.blocks[id];
    const auto branch_json = [&](BranchId branch) {
      return JsonObject()
          .text("name", protocol_.branches[branch].name)
          .text("initial", protocol_.states[protocol_.branches[branch].entry].name);
    };
    const Transition& join = protocol_.leaving(block.inside).front();
    JsonObject json;
    json.text("state", protocol_.states[block.inside].name);
    json.add("forks",
             Json::array(forks, [&](const Transition* fork) { return silent_step(*fork, "from", fork->from); }));
    return json.add("branches", Json::array(block.branches, branch_json))
        .add("join", silent_step(join, "to", join.to));
  }

 private:
  JsonObject& add_formulas(JsonObject& json, const Transition& step, const ExprPtr& guard,
                           const Names& payload) const {
    if (guard) json.text("guard", formula(guard, payload));
    if (step.assertions.empty()) return json;
    return json.add("assert", Json::array(step.assertions, [&](const Assertion& each) {
                      return Json::text(formula(each.condition, payload));
                    }));
  }

  /// A fork's gate follows from its branches, so only what it sets is written.
  [[nodiscard]] JsonObject silent_step(const Transition& step, std::string_view end, StateId state) const {
    ExprPtr updates;
    for (const ExprPtr& part : conjuncts_of(step.guard ? step.guard->formula() : nullptr)) {
      if (!slots_in(part, Op::next).empty()) updates = conjoin(updates, part);
    }
    JsonObject json;
    return add_formulas(json.text(end, protocol_.states[state].name), step, updates, {});
  }

  [[nodiscard]] Names payload_names(const Transition& step) const {
    Names names = step.payload_names;
    if (names.empty()) return names;
    std::set<std::string> taken = taken_;
    for (std::uint32_t slot = 0; slot < names.size(); ++slot) {
      const auto reads_it = [&](const Assertion& each) {
        return contains(slots_in(each.condition, Op::payload), slot);
      };
      const bool is_read = (step.guard && contains(step.guard->payload_read(), slot)) ||
                           std::ranges::any_of(step.assertions, reads_it);
      if (is_read || (!names[slot].empty() && !taken.insert(names[slot]).second))
        names[slot] = claim(names[slot], taken);
    }
    return names;
  }

  [[nodiscard]] std::string formula(const ExprPtr& expr, const Names& payload) const {
    return to_string(substitute(expr, [&](const Expr& variable) {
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
  const bool is_second_version = protocol.is_concurrent() || protocol.has_assertions;
  json.text("format", is_second_version ? "parley-protocol/2" : "parley-protocol/1").text("name", protocol.name);
  if (!protocol.parameters.empty() && is_second_version)
    json.add("parameters", parameters_json(protocol));
  else if (!protocol.parameters.empty())
    json.text("description", "Written out for " + describe_parameters(protocol));
  json.add("roles", Json::array(protocol.roles, Json::text)).add("registers", writer.registers());
  json.text("initial", protocol.states[protocol.initial].name).add("final", Json::array(finals, Json::text));
  std::vector<Json> messages;
  std::vector<std::vector<const Transition*>> forks(protocol.blocks.size());
  for (const Transition& step : protocol.transitions) {
    if (!step.is_silent()) messages.emplace_back(writer.transition(step));
    if (step.kind == Transition::Kind::fork) forks[step.block].push_back(&step);
  }
  json.add("transitions", Json::array(messages, std::identity(), JsonLayout::one_a_line));
  if (forks.empty()) return json;
  BlockId block = 0;
  return json.add(
      "blocks",
      Json::array(forks, [&](const auto& own) { return writer.block(block++, own); }, JsonLayout::one_a_line));
}

}  // namespace parley
