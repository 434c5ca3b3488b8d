#pragma once

#include "monitor/sessions/options.hpp"
#include "monitor/sessions/summary.hpp"
#include "report/report.hpp"

namespace parley {

/// Puts the result of `judge_sessions` into words and JSON.
class SessionReporter {
 public:
  SessionReporter(const Protocol& protocol, const SessionOptions& options, const SessionSummary& summary,
                  const Style& style)
      : protocol_(protocol), options_(options), summary_(summary), style_(style) {}

  [[nodiscard]] Report report() const;
  /// The largest first, and failures before the undecided.
  [[nodiscard]] std::vector<const CauseGroup*> causes() const;

  /// For one that has just happened.
  [[nodiscard]] std::string line_for(const Finding& finding) const;
  [[nodiscard]] JsonObject json_for(const Finding& finding) const;
  /// "session 'a7', app.log:12"
  [[nodiscard]] std::string place_of(const Finding& finding) const;
  /// "app.log:3, 8, 12"
  [[nodiscard]] std::string lines_of(const Finding& finding) const;

  // These are in log_lines.cpp.
  [[nodiscard]] std::string explanation_of(const Explained& line) const;
  void add_tally_json(JsonObject& json) const;
  /// About entries that never matched, and names that the protocol lacks.
  [[nodiscard]] std::vector<std::string> warnings() const;
  /// Why a log without any event is of no use, or nothing if it may be.
  [[nodiscard]] std::optional<std::string> complaint() const;

 private:
  [[nodiscard]] std::string headline_text() const;
  [[nodiscard]] std::string counts_text() const;
  [[nodiscard]] std::string gist_of(const Finding& finding) const;
  [[nodiscard]] std::string details_of(const CauseGroup& group) const;
  void add_causes(Report& report) const;
  void add_json(Report& report) const;

  [[nodiscard]] std::string where(LogLine line) const;
  [[nodiscard]] std::string tally_text() const;
  [[nodiscard]] std::string damage_text() const;

  const Protocol& protocol_;
  const SessionOptions& options_;
  const SessionSummary& summary_;
  const Style& style_;
};

/// That the map has no entry for some events of the roles that it is taken to show, if so.
std::optional<std::string> warning_about_gaps(const Protocol& protocol, const LogMap& map);

}  // namespace parley
