#pragma once

#include <string>
#include <string_view>

#include "report/json_writer.hpp"
#include "report/style.hpp"

namespace parley {

enum class Outcome : std::uint8_t {
  implementable,
  pass,
  not_implementable,
  fail,
  ill_formed,
  unsupported,
  error,
  unknown,
};

/// The `result` of the JSON form.
std::string_view name_of(Outcome outcome);
int exit_code(Outcome outcome);

/// What a command has to say, in every form.
struct Report {
  Outcome outcome = Outcome::pass;
  std::string text;   ///< whole lines, for people
  JsonObject fields;  ///< all but `result`

  [[nodiscard]] std::string json() const;
};

/// "pass: ...", the line that opens or closes a text report.
std::string headline(Outcome outcome, std::string_view summary, const Style& style);

/// A limit was reached before a verdict. `message` is printable.
Report unknown_report(const std::string& message, const Style& style);
Report error_report(const Error& error, const Style& style);

}  // namespace parley
