#include "report/diagram_text.hpp"

#include <fmt/format.h>

#include "base/text/unicode.hpp"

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

}  // namespace parley
