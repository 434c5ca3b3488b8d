#include "report/protocol_diagram.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "protocol/guard/guard.hpp"
#include "report/diagram_text.hpp"
#include "report/listing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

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

std::string step_label(const Protocol& protocol, const Transition& step) {
  std::string label = describe_apart_from_registers(protocol, step);
  for (const Assertion& assertion : step.assertions) label += "; assert " + in_quotes(assertion.text);
  return label;
}

/// Calls `visit(inside, entry, label)` for each branch of each block.
template <typename Visit>
void for_each_branch(const Protocol& protocol, Visit visit) {
  for (BranchId id = 1; id < protocol.branches.size(); ++id)
    visit(protocol.blocks[protocol.branches[id].block].inside, protocol.branches[id].entry,
          "branch " + branch_name(protocol, id));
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
                       dot_quoted(step_label(protocol, transition)));
  }
  for_each_branch(protocol, [&](StateId inside, StateId entry, const std::string& label) {
    out += fmt::format("  s{} -> s{} [class=branch, style=dotted, label={}];\n", inside, entry, dot_quoted(label));
  });
  return out + sizes_comment(protocol, "//") + "}\n";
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
    out += fmt::format("  s{} -->|{}| s{}\n", transition.from, mermaid_quoted(step_label(protocol, transition)),
                       transition.to);
  }
  for_each_branch(protocol, [&](StateId inside, StateId entry, const std::string& label) {
    out += fmt::format("  s{} -.->|{}| s{}\n", inside, mermaid_quoted(label), entry);
  });
  return out + sizes_comment(protocol, "%%");
}

std::string protocol_text(const Protocol& protocol) {
  std::string out = fmt::format("{} ({}, {})\n", title_of(protocol), counted(protocol.states.size(), "state"),
                                counted(protocol.transitions.size(), "transition"));
  const std::string values = first_values(protocol);
  out += fmt::format("starts in {}{}\n", state_name(protocol, protocol.initial),
                     values.empty() ? "" : " with " + values);
  for (StateId state = 0; state < protocol.states.size(); ++state) {
    out += fmt::format("state {}\n", state_name(protocol, state));
    if (const BlockId block = protocol.block_at(state); block != no_block) {
      for (const BranchId branch : protocol.blocks[block].branches)
        out += fmt::format("  branch {} starts in {}\n", branch_name(protocol, branch),
                           state_name(protocol, protocol.branches[branch].entry));
    }
    for (const Transition& transition : protocol.leaving(state))
      out += fmt::format("  {}, then {}\n", step_label(protocol, transition), state_name(protocol, transition.to));
    if (protocol.states[state].final)
      out += protocol.states[state].branch == main_branch ? "  end\n" : "  end of the branch\n";
  }
  return out;
}

}  // namespace parley
