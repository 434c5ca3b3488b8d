// Machines as DOT and Mermaid. Nodes are named by number, so users' text appears only in escaped labels.
#include "protocol/describe.hpp"
#include "report/diagram_text.hpp"
#include "report/machines.hpp"

#include <fmt/format.h>

namespace parley {
namespace {

/// In DOT it is the `id` too, which Graphviz carries into SVG.
std::string node_id(const Machine& machine, std::size_t state) {
  return fmt::format("r{}s{}", machine.role, state);
}

std::string node_label(const Machine& machine, std::size_t state) {
  const std::string knowledge = knowledge_label(machine, machine.states[state]);
  return knowledge.empty() ? std::to_string(state) : fmt::format("{} ({})", state, knowledge);
}

}  // namespace

std::string machines_dot(const Protocol& protocol, const Machines& machines) {
  std::string out = "digraph machines {\n" + sizes_comment(protocol, "//");
  for (const Machine& machine : machines) {
    out += fmt::format("  subgraph cluster_{} {{\n    label={};\n", machine.role,
                       dot_quoted(role_name(protocol, machine.role)));
    out += fmt::format("    start{0} [shape=point];\n    start{0} -> {1};\n", machine.role, node_id(machine, 0));
    for (std::size_t state = 0; state < machine.states.size(); ++state) {
      out +=
          fmt::format("    {0} [id=\"{0}\", label={1}{2}];\n", node_id(machine, state),
                      dot_quoted(node_label(machine, state)), machine.states[state].final ? ", peripheries=2" : "");
      for (const Machine::Edge& edge : machine.states[state].edges) {
        out += fmt::format("    {} -> {} [label={}];\n", node_id(machine, state), node_id(machine, edge.to),
                           dot_quoted(edge_label(protocol, machine.role, edge)));
        for (const std::uint32_t start : edge.starts)
          out += fmt::format("    {} -> {} [style=dashed, label={}];\n", node_id(machine, state),
                             node_id(machine, start), dot_quoted(start_label(protocol, machine, start)));
      }
    }
    out += "  }\n";
  }
  return out + "}\n";
}

std::string machines_mermaid(const Protocol& protocol, const Machines& machines) {
  std::string out = "flowchart TB\n" + sizes_comment(protocol, "%%");
  for (const Machine& machine : machines) {
    out += fmt::format("  subgraph role{} [{}]\n", machine.role, mermaid_quoted(role_name(protocol, machine.role)));
    out += fmt::format("    start{}([start]) --> {}\n", machine.role, node_id(machine, 0));
    for (std::size_t state = 0; state < machine.states.size(); ++state) {
      out += fmt::format("    {}{}\n", node_id(machine, state),
                         mermaid_state(node_label(machine, state), machine.states[state].final));
      for (const Machine::Edge& edge : machine.states[state].edges) {
        out += fmt::format("    {} -->|{}| {}\n", node_id(machine, state),
                           mermaid_quoted(edge_label(protocol, machine.role, edge)), node_id(machine, edge.to));
        for (const std::uint32_t start : edge.starts)
          out += fmt::format("    {} -.->|{}| {}\n", node_id(machine, state),
                             mermaid_quoted(start_label(protocol, machine, start)), node_id(machine, start));
      }
    }
    out += "  end\n";
  }
  return out;
}

}  // namespace parley
