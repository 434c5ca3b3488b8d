#include "report/sessions.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "report/chart.hpp"
#include "report/failure.hpp"
#include "report/listing.hpp"
#include "report/reasons.hpp"
#include "report/runs.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

constexpr std::size_t causes_in_full = 10;
constexpr std::size_t causes_in_brief = 50;
constexpr std::size_t most_lines = 24;  // as many as a chart has rows
constexpr std::size_t most_other_sessions = 3;

}  // namespace

std::vector<const CauseGroup*> SessionReporter::causes() const {
  std::vector<const CauseGroup*> groups;
  for (const CauseGroup& group : summary_.verdicts.causes) groups.push_back(&group);
  std::ranges::stable_sort(groups, {}, [](const CauseGroup* group) {
    return std::tuple(!group->shortest.run.outcome.failed(), ~group->sessions, group->shortest.tick);
  });
  return groups;
}

std::string SessionReporter::place_of(const Finding& finding) const {
  std::vector<std::string> parts;
  if (summary_.is_of_connections)
    parts.push_back(finding.session.empty() ? "the program as a whole" : "connection " + finding.session);
  else if (!finding.session.empty())
    parts.push_back((summary_.has_spans && !options_.key ? "trace " : "session ") + in_quotes(finding.session));
  if (!finding.lines.empty()) parts.push_back(where(finding.lines.back()));
  return joined(parts, ", ");
}

std::string SessionReporter::lines_of(const Finding& finding) const {
  const std::size_t first = finding.lines.size() - std::min(finding.lines.size(), most_lines);
  std::vector<std::string> parts;
  if (first > 0 || finding.run.trace_start > 0) parts.emplace_back("...");
  for (std::size_t at = first; at < finding.lines.size(); ++at) {
    const LogLine& line = finding.lines[at];
    parts.push_back(at > first && finding.lines[at - 1].file == line.file ? std::to_string(line.number)
                                                                          : where(line));
  }
  return joined(parts, ", ");
}

std::string SessionReporter::gist_of(const Finding& finding) const {
  return finding.run.outcome.failed() ? summarise(protocol_, finding.run) : reason_for(protocol_, finding.run);
}

std::string SessionReporter::line_for(const Finding& finding) const {
  return headline(finding.run.outcome.result(), gist_of(finding) + " (" + place_of(finding) + ")", style_);
}

JsonObject SessionReporter::json_for(const Finding& finding) const {
  JsonObject json;
  json.text("session", finding.session);
  if (finding.run.outcome.failed())
    json.merge(failure_json(protocol_, finding.run));
  else
    json.text("kind", "unknown").text("message", gist_of(finding));
  if (finding.lines.empty()) return json;
  const LogLine& last = finding.lines.back();
  json.text("failed_at", where(last)).text("file", summary_.files[last.file]).number("line", last.number);
  if (finding.has_damage_among_its_lines) json.flag("near_damage", true);
  return json.add("lines", Json::array(finding.lines, [&](LogLine line) { return Json::text(where(line)); }));
}

std::string SessionReporter::details_of(const CauseGroup& group) const {
  const Finding& example = group.shortest;
  const RunResult& run = example.run;
  std::string text =
      style_.paragraph((group.sessions > 1 ? "The shortest is " : "It is ") + place_of(example) + ".");
  if (run.outcome.failed()) {
    text += "\n" + draw_failure(protocol_, run, style_);
    text += "\n" + explain(protocol_, run, style_);
  }
  if (!example.lines.empty()) text += style_.paragraph("Its events stand at " + lines_of(example) + ".");
  if (example.has_damage_among_its_lines)
    text += style_.paragraph("A damaged line lies among them, and may have been one of its own.");
  std::vector<std::string> others;
  for (const Finding& other : run.outcome.failed() ? summary_.verdicts.failures : summary_.verdicts.undecided) {
    if (others.size() == std::min<std::uint64_t>(most_other_sessions, group.sessions - 1)) break;
    if (other.session != example.session && cause_key(protocol_, other.run) == group.key)
      others.push_back(place_of(other));
  }
  if (others.empty()) return text;
  if (const std::uint64_t rest = group.sessions - 1 - others.size(); rest > 0)
    others.push_back("and " + counted(rest, "other"));
  return text + style_.paragraph("Also: " + joined(others, "; ") + ".");
}

void SessionReporter::add_causes(Report& report) const {
  const std::vector<const CauseGroup*> groups = causes();
  for (std::size_t index = 0; index < std::min(groups.size(), causes_in_brief); ++index) {
    const CauseGroup& group = *groups[index];
    const ResultKind result = group.shortest.run.outcome.result();
    const std::string title =
        fmt::format("{} {}: {}", counted(group.sessions, "session"),
                    result == ResultKind::fail ? "failed" : "unknown", gist_of(group.shortest));
    const std::string details = details_of(group);
    report.text += "\n" + style_.paint(Ink::strong, title) + "\n" +
                   (index < causes_in_full ? details : style_.paragraph("See " + place_of(group.shortest) + "."));
    report.cases.push_back({gist_of(group.shortest), result, title + "\n" + details});
  }
  if (groups.size() > causes_in_brief)
    report.text +=
        "\n" + style_.paragraph("--json lists " + counted(groups.size() - causes_in_brief, "further cause") + ".");
}

std::string SessionReporter::headline_text() const {
  using Stop = SessionSummary::Stop;
  const Verdicts& verdicts = summary_.verdicts;
  const std::string all = counted(verdicts.total(), "session");
  if (verdicts.failed > 0)
    return fmt::format("{} of {} did not keep to {}", grouped(verdicts.failed), all, title_of(protocol_));
  if (summary_.stop == Stop::most_open)
    return fmt::format("more than {} were open at once; --max-sessions raises the limit",
                       counted(options_.most_open, "session"));
  if (summary_.stop == Stop::input_left)
    return "interrupted before all of the log was judged, with no fault so far";
  if (verdicts.unknown > 0)
    return fmt::format("no fault was found, but {} of {} could not be judged", grouped(verdicts.unknown), all);
  if (summary_.tally.damaged > 0)
    return fmt::format("no fault was found in {}, but the log has {}", all,
                       counted(summary_.tally.damaged, "damaged line"));
  return fmt::format("{} kept to {}", all, title_of(protocol_));
}

std::string SessionReporter::counts_text() const {
  const Verdicts& verdicts = summary_.verdicts;
  std::string text =
      fmt::format("Sessions: {} finished, {} open, {} failed, {} unknown.", grouped(verdicts.finished),
                  grouped(verdicts.open), grouped(verdicts.failed), grouped(verdicts.unknown));
  if (options_.skips_started) text += " Skipped " + grouped(verdicts.skipped) + " that began before the log.";
  if (verdicts.failed > 0 &&
      (summary_.stop == SessionSummary::Stop::most_open || summary_.stop == SessionSummary::Stop::input_left))
    text += summary_.stop == SessionSummary::Stop::most_open
                ? " The rest was not read, as more than --max-sessions were open."
                : " The rest was not read, because of an interrupt.";
  return style_.paragraph(text);
}

void SessionReporter::add_json(Report& report) const {
  const Verdicts& verdicts = summary_.verdicts;
  JsonObject counts;
  counts.number("total", verdicts.total()).number("finished", verdicts.finished).number("open", verdicts.open);
  counts.number("failed", verdicts.failed).number("unknown", verdicts.unknown);
  if (options_.skips_started) counts.number("skipped", verdicts.skipped);
  JsonObject& json = report.fields;
  json.add("sessions", counts).number("events", verdicts.events);
  add_tally_json(json);
  json.flag("interrupted",
            summary_.stop == SessionSummary::Stop::interrupt || summary_.stop == SessionSummary::Stop::input_left);
  const auto finding_json = [&](const Finding& finding) { return json_for(finding); };
  json.add("causes", Json::array(causes(), [&](const CauseGroup* group) {
             JsonObject cause;
             cause.number("count", group->sessions).text("summary", gist_of(group->shortest));
             return cause.add("example", json_for(group->shortest));
           }));
  json.add("failures", Json::array(verdicts.failures, finding_json));
  if (!verdicts.undecided.empty()) json.add("undecided", Json::array(verdicts.undecided, finding_json));
  if (!verdicts.failures.empty()) json.add("failure", json_for(verdicts.failures.front()));
}

Report SessionReporter::report() const {
  const std::optional<Finding>& only = summary_.only_run;
  Report report{summary_.result()};
  std::string gist = headline_text();
  if (only && !only->run.outcome.passed())
    gist = gist_of(*only) + " (" + place_of(*only) + ")";
  else if (only && report.result == ResultKind::pass)
    gist = fmt::format("{} kept to {}, and the run {}", counted(only->run.events, "event"), title_of(protocol_),
                       only->run.outcome.ending == Ending::finished ? "finished" : "has not finished");
  report.text = headline(report.result, gist, style_) + (only ? "" : counts_text()) + tally_text();
  if (report.result == ResultKind::unknown) report.fields.text("message", gist);
  if (only && report.result == ResultKind::pass) report.fields.text("ending", name_of(only->run.outcome.ending));
  add_json(report);
  add_coverage(report, protocol_, summary_.verdicts.covered, style_);
  report.text += damage_text();
  if (!only) {
    add_causes(report);
  } else if (only->run.outcome.failed()) {
    const std::string details = details_of({.sessions = 1, .shortest = *only});
    report.text += details.substr(details.find("\n\n") + 1);
  }
  return report;
}

}  // namespace parley
