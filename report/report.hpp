#pragma once

#include <string>
#include <string_view>

#include "protocol/outcome.hpp"
#include "report/json_parts.hpp"
#include "report/style.hpp"

namespace parley {

/// What a command has to say, in every form.
struct Report {
  ResultKind result = ResultKind::pass;
  std::string text;   ///< whole lines, for people
  JsonObject fields;  ///< all but `result`

  [[nodiscard]] std::string json() const;
};

/// "pass: ...", the line that opens or closes a text report.
std::string headline(ResultKind result, std::string_view summary, const Style& style);

/// A limit was reached before a verdict. `message` is printable.
Report unknown_report(const std::string& message, const Style& style);
Report error_report(const Error& error, const Style& style);

}  // namespace parley
