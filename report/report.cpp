#include "report/report.hpp"

#include <algorithm>
#include <array>

#include "protocol/text/unicode.hpp"

namespace parley {
namespace {

struct Meaning {
  std::string_view name;
  int exit_code;
  Ink ink;
};

const Meaning& meaning_of(Outcome outcome) {
  static constexpr std::array<Meaning, 8> meanings{{
      {"implementable", 0, Ink::good},
      {"pass", 0, Ink::good},
      {"not-implementable", 1, Ink::bad},
      {"fail", 1, Ink::bad},
      {"ill-formed", 2, Ink::bad},
      {"unsupported", 2, Ink::bad},
      {"error", 2, Ink::bad},
      {"unknown", 3, Ink::caution},
  }};
  return meanings[static_cast<std::size_t>(outcome)];
}

Outcome outcome_of(Error::Kind kind) {
  switch (kind) {
    case Error::Kind::ill_formed: return Outcome::ill_formed;
    case Error::Kind::unsupported: return Outcome::unsupported;
    case Error::Kind::limit: return Outcome::unknown;
    case Error::Kind::error: break;
  }
  return Outcome::error;
}

Report message_report(Outcome outcome, std::string_view message, const Style& style) {
  Report report{outcome, headline(outcome, printable_lines(message), style)};
  report.fields.text("message", message);
  return report;
}

}  // namespace

std::string_view name_of(Outcome outcome) { return meaning_of(outcome).name; }

int exit_code(Outcome outcome) { return meaning_of(outcome).exit_code; }

std::string Report::json() const {
  return JsonObject().text("result", name_of(outcome)).merge(fields).str() + "\n";
}

std::string headline(Outcome outcome, std::string_view summary, const Style& style) {
  const std::string_view word = outcome == Outcome::not_implementable ? "not implementable" : name_of(outcome);
  return style.paint(meaning_of(outcome).ink, word).append(": ").append(summary).append("\n");
}

Report unknown_report(const std::string& message, const Style& style) {
  return message_report(Outcome::unknown, message, style);
}

Report error_report(const Error& error, const Style& style) {
  Report report = message_report(outcome_of(error.kind()), error.what(), style);
  if (const Error::Position& at = error.position(); at.line != 0) {
    report.fields.text("file", at.file).number("line", at.line);
    if (at.column != 0) report.fields.number("column", at.column);
  }
  return report;
}

}  // namespace parley
