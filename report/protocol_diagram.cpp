#include "report/protocol_diagram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "protocol/guard/guard.hpp"
#include "report/diagram_text.hpp"
#include "report/listing.hpp"

namespace parley {
namespace {

std::string state_name(const Protocol& protocol, StateId state) { return printable(protocol.states[state].name); }

/// "last = 0, open = true", or nothing.
std::string first_values(const Protocol& protocol) {
  std::vector<std::uint32_t> slots(protocol.registers.size());
  std::iota(slots.begin(), slots.end(), 0U);
  return describe_registers(protocol, protocol.initial_registers(), slots);
}

/// Scribble's registers take the names of the payloads that set them, and `x' == x` would seem to say nothing.
std::string describe_apart_from_registers(const Protocol& protocol, Transition transition) {
  std::set<std::string> taken(transition.payload_names.begin(), transition.payload_names.end());
  const auto is_register = [&](const std::string& name) {
    return std::ranges::count(protocol.registers, name, &Register::name) > 0;
  };
  for (std::string& name : transition.payload_names) {
    const std::string wanted = name;
    for (std::size_t number = 2; is_register(name) || (name != wanted && !taken.insert(name).second); ++number)
      name = fmt::format("{}_{}", wanted, number);
  }
  if (transition.guard) {
    transition.guard = std::make_shared<const Guard>(substitute(transition.guard->formula(), [&](const Expr& used) {
      return used.op == Op::payload
                 ? make_variable(used.op, used.slot, used.type, transition.payload_names[used.slot])
                 : nullptr;
    }));
  }
  return describe(protocol, transition);
}

}  // namespace

std::string protocol_dot(const Protocol& protocol) {
  std::string out = fmt::format("digraph protocol {{\n  start [shape=point];\n  start -> s{} [label={}];\n",
                                protocol.initial, dot_quoted(first_values(protocol)));
  for (StateId state = 0; state < protocol.states.size(); ++state) {
    out += fmt::format("  s{0} [id=\"s{0}\", label={1}{2}];\n", state, dot_quoted(state_name(protocol, state)),
                       protocol.states[state].final ? ", peripheries=2" : "");
  }
  for (const Transition& transition : protocol.transitions) {
    out += fmt::format("  s{} -> s{} [id=\"t{}\", label={}];\n", transition.from, transition.to, transition.id,
                       dot_quoted(describe_apart_from_registers(protocol, transition)));
  }
  return out + "}\n";
}

std::string protocol_mermaid(const Protocol& protocol) {
  const std::string values = first_values(protocol);
  std::string out = fmt::format("flowchart TB\n  start([start]) -->{} s{}\n",
                                values.empty() ? "" : "|" + mermaid_quoted(values) + "|", protocol.initial);
  for (StateId state = 0; state < protocol.states.size(); ++state) {
    out +=
        fmt::format("  s{}{}\n", state, mermaid_state(state_name(protocol, state), protocol.states[state].final));
  }
  for (const Transition& transition : protocol.transitions) {
    out += fmt::format("  s{} -->|{}| s{}\n", transition.from,
                       mermaid_quoted(describe_apart_from_registers(protocol, transition)), transition.to);
  }
  return out;
}

std::string protocol_text(const Protocol& protocol) {
  std::string out = fmt::format("{} ({}, {})\n", title_of(protocol), counted(protocol.states.size(), "state"),
                                counted(protocol.transitions.size(), "transition"));
  const std::string values = first_values(protocol);
  out += fmt::format("starts in {}{}\n", state_name(protocol, protocol.initial),
                     values.empty() ? "" : " with " + values);
  for (StateId state = 0; state < protocol.states.size(); ++state) {
    out += fmt::format("state {}\n", state_name(protocol, state));
    for (const Transition& transition : protocol.leaving(state))
      out += fmt::format("  {}, then {}\n", describe_apart_from_registers(protocol, transition),
                         state_name(protocol, transition.to));
    if (protocol.states[state].final) out += "  end\n";
  }
  return out;
}

}  // namespace parley
