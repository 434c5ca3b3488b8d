#include "report/page/machine_graph.hpp"

#include "base/text/unicode.hpp"
#include "report/diagram_text.hpp"
#include "report/machines.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

/// Lines that are flush left, each with a blank that keeps it off the arrow.
std::string wrapped_label(std::string_view text) {
  constexpr std::size_t columns = 20;
  std::string label;
  while (!text.empty()) {
    const std::size_t blank = text.size() > columns + 4 ? text.find(' ', columns - 6) : std::string_view::npos;
    const std::string_view line = text.substr(0, blank);
    label += dot_quoted(fmt::format(" {} ", line)) + R"( + "\l" + )";
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  return label + R"("")";
}

}  // namespace

std::string compact_machine_dot(const Protocol& protocol, const Machine& machine) {
  constexpr std::size_t longest_label = 200;
  std::string out =
      "digraph {\n  start [shape=point];\n  node [shape=circle, width=0.3, margin=0];\n  start -> s0;\n";
  for (std::size_t state = 0; state < machine.states.size(); ++state) {
    out += fmt::format("  s{0} [label={0}, peripheries={1}];\n", state, machine.states[state].final ? 2 : 1);
    for (const Machine::Edge& edge : machine.states[state].edges) {
      out += fmt::format("  s{} -> s{} [label={}];\n", state, edge.to,
                         wrapped_label(shortened(edge_label(protocol, machine.role, edge), longest_label)));
      for (const std::uint32_t start : edge.starts)
        out += fmt::format("  s{} -> s{} [class=branch, label={}];\n", state, start,
                           wrapped_label(start_label(protocol, machine, start)));
    }
  }
  return out + "}\n";
}

}  // namespace parley
