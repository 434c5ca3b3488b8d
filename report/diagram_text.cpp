#include "report/diagram_text.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {

std::string dot_quoted(std::string_view text) {
  // Graphviz refuses a string of 16 KB, and a label that is wider than 65,535 points.
  constexpr std::size_t widest = 1'000;
  std::string out = "\"";
  // It reads both backslash escapes and HTML entities in a label.
  for (const char byte : shortened(text, widest)) {
    if (byte == '"' || byte == '\\') out += '\\';
    out += byte;
    if (byte == '&') out += "amp;";
  }
  return out += '"';
}

std::string mermaid_escaped(std::string_view text) {
  // Mermaid reads HTML, Markdown, directives and icons even inside quotes, so only harmless marks stay as they are.
  constexpr std::string_view special = "\"#$%&*:;<>[\\]_`|~";
  std::string out;
  for (const char byte : text) {
    // It drops a leading blank, and takes any line with "direction TB" in it for that statement.
    const bool is_syntax = byte == ' ' && (out.empty() || out.ends_with("direction"));
    if (is_syntax || special.find(byte) != std::string_view::npos) {
      out += fmt::format("#{};", static_cast<int>(byte));
    } else {
      out += byte;
    }
  }
  return out;
}

std::string mermaid_quoted(std::string_view text) { return '"' + mermaid_escaped(text.empty() ? " " : text) + '"'; }

std::string mermaid_state(std::string_view label, bool final) {
  const std::string circle = "((" + mermaid_quoted(label) + "))";
  return final ? "(" + circle + ")" : circle;
}

std::string sizes_comment(const Protocol& protocol, std::string_view opening) {
  return protocol.parameters.empty()
             ? ""
             : fmt::format("  {} with {}\n", opening, mermaid_escaped(describe_parameters(protocol)));
}

std::optional<std::string> mermaid_objection(std::string_view flowchart) {
  constexpr std::size_t most_edges = 500;
  constexpr std::size_t most_characters = 50'000;
  // A label holds '>' only as an escape.
  const auto edges = static_cast<std::size_t>(std::ranges::count(flowchart, '>'));
  const auto objection = [](const std::string& size, std::size_t limit, const char* setting) {
    return fmt::format(
        "the diagram has {}, and Mermaid draws at most {} unless its setting {} is raised; --format dot has no "
        "limit",
        size, limit, setting);
  };
  if (edges > most_edges) return objection(counted(edges, "edge"), most_edges, "maxEdges");
  if (flowchart.size() > most_characters)
    return objection(counted(flowchart.size(), "byte"), most_characters, "maxTextSize");
  return {};
}

}  // namespace parley
