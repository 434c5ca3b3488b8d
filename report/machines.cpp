#include "report/machines.hpp"

#include <fmt/core.h>

#include "protocol/describe.hpp"
#include "protocol/text/unicode.hpp"
#include "protocol/text/wording.hpp"

namespace parley {
namespace {

std::string machine_text(const Protocol& protocol, const Machine& machine, const Style& style) {
  constexpr std::size_t widest_column = 60;
  std::size_t columns = 0;
  for (const Machine::Node& node : machine.states) {
    for (const Machine::Edge& edge : node.edges) {
      const std::size_t width = display_width(edge_label(protocol, machine.role, edge));
      if (width <= widest_column) columns = std::max(columns, width);
    }
  }
  const std::size_t digits = std::to_string(machine.states.size() - 1).size();
  std::string out = fmt::format("{} ({})\n", style.paint(Ink::strong, role_name(protocol, machine.role)),
                                counted(machine.states.size(), "state"));
  for (std::size_t state = 0; state < machine.states.size(); ++state) {
    const Machine::Node& node = machine.states[state];
    std::string number = std::to_string(state);
    const auto add_line = [&](const std::string& text) {
      out += fmt::format("  {}  {}\n", style.paint(Ink::accent, fmt::format("{:>{}}", number, digits)), text);
      number.clear();
    };
    const std::string knowledge = knowledge_label(protocol, node);
    if (!knowledge.empty() && !node.edges.empty()) add_line(style.paint(Ink::faint, knowledge));
    for (const Machine::Edge& edge : node.edges) {
      add_line(padded(edge_label(protocol, machine.role, edge), columns) + "  -> " +
               style.paint(Ink::accent, std::to_string(edge.to)));
    }
    if (node.final) add_line(style.paint(Ink::good, node.edges.empty() ? "end" : "or end"));
    if (!node.final && node.edges.empty()) add_line("idle while the others go on");
  }
  return out;
}

std::string machine_json(const Protocol& protocol, const Machine& machine) {
  std::vector<std::string> finals;
  std::vector<std::string> edges;
  for (std::size_t state = 0; state < machine.states.size(); ++state) {
    if (machine.states[state].final) finals.push_back(std::to_string(state));
    for (const Machine::Edge& edge : machine.states[state].edges) {
      const TransitionId shown = edge.transitions.front();
      JsonObject json;
      json.number("from", state).number("to", edge.to);
      json.text("event", protocol.transitions[shown].sender == machine.role ? "send" : "receive");
      json.merge(transition_json(protocol, shown));
      if (protocol.has_data) json.flag("needs_solver", edge.needs_solver);
      edges.push_back(json.str());
    }
  }
  JsonObject json;
  json.text("role", protocol.roles[machine.role]).number("states", machine.states.size()).number("initial", 0);
  json.raw("final", "[" + joined(finals, ",") + "]").raw("transitions", "[" + joined(edges, ",") + "]");
  if (!protocol.has_data) return json.str();
  const auto known_json = [&](const Machine::Node& node) {
    return json_array(node.known_registers,
                      [&](std::uint32_t slot) { return json_quoted(protocol.registers[slot].name); });
  };
  return json.raw("known_registers", json_array(machine.states, known_json)).str();
}

}  // namespace

std::string edge_label(const Protocol& protocol, RoleId role, const Machine::Edge& edge) {
  const Transition& transition = protocol.transitions[edge.transitions.front()];
  const std::string message = describe_guarded(protocol, transition);
  const std::string label =
      transition.sender == role
          ? fmt::format("send {} to {}", message, role_name(protocol, transition.receiver))
          : fmt::format("receive {} from {}", message, role_name(protocol, transition.sender));
  return protocol.has_data && edge.needs_solver ? label + " [needs the solver]" : label;
}

std::string knowledge_label(const Protocol& protocol, const Machine::Node& node) {
  if (!protocol.has_data || node.known_registers.empty()) return "";
  std::vector<std::string> names;
  names.reserve(node.known_registers.size());
  for (const std::uint32_t slot : node.known_registers) names.push_back(printable(protocol.registers[slot].name));
  return "knows " + joined(names, ", ");
}

std::string machines_text(const Protocol& protocol, const Machines& machines, const Style& style) {
  std::string out;
  for (const Machine& machine : machines)
    out.append(out.empty() ? "" : "\n").append(machine_text(protocol, machine, style));
  return out;
}

std::string machines_json(const Protocol& protocol, const Machines& machines) {
  return json_array(machines, [&](const Machine& machine) { return machine_json(protocol, machine); });
}

}  // namespace parley
