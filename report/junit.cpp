#include "report/junit.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text/unicode.hpp"

namespace parley {
namespace {

/// Users' text is printable by now, so every escape sequence is one of `Style::paint`.
std::string without_colour(std::string_view text) {
  std::string out;
  for (std::size_t start = 0; (start = text.find("\x1b[")) != std::string_view::npos;) {
    out += text.substr(0, start);
    text.remove_prefix(std::min(text.find('m', start), text.size() - 1) + 1);
  }
  return out += text;
}

std::string xml_text(std::string_view bytes) {
  const std::string text = printable_lines(bytes);
  std::string out;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view next = std::string_view(text).substr(at, 3);
    if (next == "\uFFFE" || next == "\uFFFF") {  // valid UTF-8, but not XML
      out += "\uFFFD";
      at += 2;
      continue;
    }
    switch (text[at]) {
      case '<': out += "&lt;"; break;
      case '>': out += "&gt;"; break;
      case '&': out += "&amp;"; break;
      case '"': out += "&quot;"; break;
      default: out += text[at];
    }
  }
  return out;
}

}  // namespace

std::string junit_xml(const Report& report, std::string_view command, std::string_view input, double seconds) {
  const int code = exit_code(report.result);
  const std::string text = xml_text(without_colour(report.text));
  const std::string body =
      code == 0 ? fmt::format("<system-out>{}</system-out>", text)
                : fmt::format(R"(<{0} type="{1}" message="{2}">{3}</{0}>)", code == 1 ? "failure" : "error",
                              name_of(report.result), text.substr(0, text.find('\n')), text);
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="1" failures="{0}" errors="{1}" time="{2:.3f}">
  <testsuite name="parley {3}" tests="1" failures="{0}" errors="{1}" skipped="0" time="{2:.3f}">
    <testcase classname="parley.{3}" name="{4}" time="{2:.3f}">
      {5}
    </testcase>
  </testsuite>
</testsuites>
)",
                     code == 1 ? 1 : 0, code > 1 ? 1 : 0, seconds, xml_text(command), xml_text(input), body);
}

}  // namespace parley
