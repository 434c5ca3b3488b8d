#pragma once

#include "protocol/outcome.hpp"
#include "protocol/protocol.hpp"
#include "report/json_parts.hpp"
#include "report/style.hpp"

#include <string>
#include <string_view>

namespace parley {

/// What a command has to say, in every form.
struct Report {
  ResultKind result = ResultKind::pass;
  std::string text;             ///< whole lines, for people
  JsonObject fields;            ///< all but `result`
  bool text_is_a_file = false;  ///< in a format of its own, so nothing may be added to it
  /// The findings that `text` sums up, if there are several. JUnit lists each as a test.
  struct Case {
    std::string name;
    ResultKind result = ResultKind::fail;
    std::string text;
  };
  std::vector<Case> cases;

  [[nodiscard]] std::string json() const;
};

/// A result holds for the protocol's sizes and network alone, so each names them.
void add_setting(Report& report, const Protocol& protocol);

/// "pass: ...", the line that opens or closes a text report.
std::string headline(ResultKind result, std::string_view summary, const Style& style);

/// A limit was reached before a verdict. `message` is printable.
Report unknown_report(const std::string& message, const Style& style);
Report error_report(const Error& error, const Style& style);

}  // namespace parley
