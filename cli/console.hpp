#pragma once

#include <chrono>
#include <string_view>

#include "report/report.hpp"

namespace parley::cli {

/// The standard streams: results go to one, and warnings, errors and progress to the other.
class Console {
 public:
  explicit Console(bool json);

  [[nodiscard]] bool json() const { return json_; }
  void use_json() { json_ = true; }
  /// Leaves standard output to a file that the user sent there. Results then go to standard error.
  void yield_standard_output();
  /// A launcher gives each rank a terminal wherever the output goes, so there is no colour. Only the first speaks.
  void become_rank(bool is_first);

  [[nodiscard]] const Style& style() const { return style_; }
  /// Whether a person sees results as they are shown.
  [[nodiscard]] bool is_watched() const;
  /// Part of the text result, ahead of the report. Throws `Error` if it cannot be written.
  void show(std::string_view text);
  /// The same where the result is JSON.
  void show(const JsonObject& line);
  void warn(std::string_view text);
  /// One line that overwrites the last, on a terminal only and only once the work has taken a while.
  void progress(std::string_view text);

  /// These end a command, and return its exit code.
  int emit(const Report& report);
  int emit(const Error& error);

 private:
  void write_result(std::string_view text);
  void write_aside(std::string_view text);

  bool json_;
  int results_;
  Style style_;
  Style error_style_;
  std::chrono::steady_clock::time_point next_progress_;
  bool progress_shown_ = false;
  bool silent_ = false;
  bool results_broken_ = false;
};

}  // namespace parley::cli
