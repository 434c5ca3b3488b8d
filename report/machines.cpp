#include "report/machines.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

std::string machine_text(const Protocol& protocol, const Machine& machine, const Style& style) {
  constexpr std::size_t widest_column = 60;
  std::size_t columns = 0;
  for (const Machine::LocalState& local : machine.states) {
    for (const Machine::Edge& edge : local.edges) {
      const std::size_t width = display_width(edge_label(protocol, machine.role, edge));
      if (width <= widest_column) columns = std::max(columns, width);
    }
  }
  const std::size_t digits = std::to_string(machine.states.size() - 1).size();
  std::string out = fmt::format("{} ({})\n", style.paint(Ink::strong, role_name(protocol, machine.role)),
                                counted(machine.states.size(), "state"));
  for (std::size_t state = 0; state < machine.states.size(); ++state) {
    const Machine::LocalState& local = machine.states[state];
    if (state > 0 && local.branch != machine.states[state - 1].branch)
      out +=
          "  " + style.paint(Ink::strong, start_label(protocol, machine, static_cast<std::uint32_t>(state))) + "\n";
    std::string number = std::to_string(state);
    const auto add_line = [&](const std::string& text) {
      out += fmt::format("  {}  {}\n", style.paint(Ink::accent, fmt::format("{:>{}}", number, digits)), text);
      number.clear();
    };
    const std::string knowledge = knowledge_label(machine, local);
    if (!knowledge.empty() && !local.edges.empty()) add_line(style.paint(Ink::faint, knowledge));
    for (const Machine::Edge& edge : local.edges) {
      add_line(padded(edge_label(protocol, machine.role, edge), columns) + "  -> " +
               style.paint(Ink::accent, std::to_string(edge.to)));
    }
    if (local.final)
      add_line(style.paint(Ink::good, std::string(local.edges.empty() ? "end" : "or end") +
                                          (local.branch == main_branch ? "" : " of the branch")));
    if (!local.final && local.edges.empty()) add_line("idle while the others go on");
  }
  return out;
}

JsonObject machine_json(const Protocol& protocol, const Machine& machine) {
  std::vector<std::size_t> finals;
  std::vector<Json> edges;
  std::vector<Json> blocks;
  const auto branch_json = [&](std::uint32_t start) {
    return JsonObject().text("name", protocol.branches[machine.states[start].branch].name).number("initial", start);
  };
  for (std::size_t state = 0; state < machine.states.size(); ++state) {
    if (machine.states[state].final) finals.push_back(state);
    for (const Machine::Edge& edge : machine.states[state].edges) {
      const TransitionId shown = edge.transitions.front();
      JsonObject json;
      json.number("from", state).number("to", edge.to);
      if (!edge.starts.empty()) {
        blocks.emplace_back(json.add("branches", Json::array(edge.starts, branch_json)));
        continue;
      }
      json.text("event", name_of(protocol.transitions[shown].kind_for(machine.role)));
      json.merge(transition_json(protocol, shown));
      if (is_annotated(protocol)) json.flag("needs_solver", edge.needs_solver);
      edges.emplace_back(json);
    }
  }
  JsonObject json;
  json.text("role", protocol.roles[machine.role]).number("states", machine.states.size()).number("initial", 0);
  json.add("final", Json::array(finals, Json::number)).add("transitions", Json::array(edges, std::identity()));
  if (!blocks.empty()) json.add("blocks", Json::array(blocks, std::identity()));
  if (!is_annotated(protocol)) return json;
  const auto known_json = [&](Machine::Known kind) {
    return Json::array(machine.states, [&](const Machine::LocalState& local) {
      return Json::array(machine.known_in(local, kind), Json::text);
    });
  };
  return json.add("known_registers", known_json(Machine::Known::registers))
      .add("known_expressions", known_json(Machine::Known::expressions));
}

}  // namespace

std::string edge_label(const Protocol& protocol, RoleId role, const Machine::Edge& edge) {
  const Transition& transition = protocol.transitions[edge.transitions.front()];
  if (!edge.starts.empty()) {
    std::vector<std::string> starts;
    std::ranges::transform(edge.starts, std::back_inserter(starts),
                           [](std::uint32_t start) { return std::to_string(start); });
    return "par of the branches from " + joined(starts, ", ");
  }
  const std::string message = describe_guarded(protocol, transition);
  const std::string label = for_kind(
      transition.kind_for(role), fmt::format("send {} to {}", message, role_name(protocol, transition.receiver)),
      fmt::format("receive {} from {}", message, role_name(protocol, transition.sender)),
      "give up on " + role_name(protocol, transition.sender));
  return protocol.has_data && edge.needs_solver ? label + " [needs the solver]" : label;
}

std::string start_label(const Protocol& protocol, const Machine& machine, std::uint32_t start) {
  return "branch " + branch_name(protocol, machine.states[start].branch);
}

std::string knowledge_label(const Machine& machine, const Machine::LocalState& local) {
  std::vector<std::string> names = machine.known_in(local, Machine::Known::registers);
  std::ranges::move(machine.known_in(local, Machine::Known::expressions), std::back_inserter(names));
  return names.empty() ? "" : "knows " + printable(joined(names, ", "));
}

std::string machines_text(const Protocol& protocol, const Machines& machines, const Style& style) {
  std::string out = protocol.parameters.empty() ? "" : "With " + describe_parameters(protocol) + ":\n";
  for (const Machine& machine : machines)
    out.append(out.empty() ? "" : "\n").append(machine_text(protocol, machine, style));
  return out;
}

Json machines_json(const Protocol& protocol, const Machines& machines) {
  return Json::array(machines, [&](const Machine& machine) { return machine_json(protocol, machine); });
}

}  // namespace parley
