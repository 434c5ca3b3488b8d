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

std::string testcase(std::string_view command, const Report::Case& test, double seconds) {
  const int code = exit_code(test.result);
  const std::string text = xml_text(without_colour(test.text));
  const std::string body =
      code == 0 ? fmt::format("<system-out>{}</system-out>", text)
                : fmt::format(R"(<{0} type="{1}" message="{2}">{3}</{0}>)", code == 1 ? "failure" : "error",
                              name_of(test.result), text.substr(0, text.find('\n')), text);
  return fmt::format(R"(    <testcase classname="parley.{}" name="{}" time="{:.3f}">
      {}
    </testcase>
)",
                     xml_text(command), xml_text(test.name), seconds, body);
}

}  // namespace

std::string junit_xml(const Report& report, std::string_view command, std::string_view input, double seconds) {
  // Where the cases carry the failure, the summary does not count as one more.
  const bool has_failed_case = std::ranges::count(report.cases, ResultKind::fail, &Report::Case::result) > 0;
  std::vector<Report::Case> tests = report.cases;
  for (Report::Case& test : tests) test.name = std::string(input) + ": " + test.name;
  if (!has_failed_case) tests.insert(tests.begin(), {std::string(input), report.result, report.text});
  std::string body;
  std::size_t failures = 0;
  std::size_t errors = 0;
  for (const Report::Case& test : tests) {
    body += testcase(command, test, body.empty() ? seconds : 0);
    failures += exit_code(test.result) == 1 ? 1U : 0U;
    errors += exit_code(test.result) > 1 ? 1U : 0U;
  }
  if (has_failed_case) body += "    <system-out>" + xml_text(without_colour(report.text)) + "</system-out>\n";
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="{0}" failures="{1}" errors="{2}" time="{3:.3f}">
  <testsuite name="parley {4}" tests="{0}" failures="{1}" errors="{2}" skipped="0" time="{3:.3f}">
{5}  </testsuite>
</testsuites>
)",
                     tests.size(), failures, errors, seconds, xml_text(command), body);
}

}  // namespace parley
