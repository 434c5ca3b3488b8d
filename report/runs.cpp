#include "report/runs.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/loops.hpp"
#include "report/chart.hpp"
#include "report/failure.hpp"
#include "report/listing.hpp"
#include "report/reasons.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

namespace parley {
namespace {

std::string_view phrase_for(Ending passing) {
  switch (passing) {
    case Ending::step_limit: return "was stopped at the step limit";
    case Ending::interrupted: return "was interrupted";
    case Ending::overflow: return "was stopped by a value that needs more than 64 bits";
    case Ending::end_of_input: return "has not finished";
    default: assert(passing == Ending::finished); return "finished";
  }
}

std::vector<TransitionId> never_covered(const Protocol& protocol, const std::vector<bool>& covered) {
  std::vector<TransitionId> ids;
  for (TransitionId id = 0; id < protocol.transitions.size(); ++id) {
    if ((id >= covered.size() || !covered[id]) && protocol.shows(protocol.transitions[id])) ids.push_back(id);
  }
  return ids;
}

std::size_t shown_count(const Protocol& protocol) { return never_covered(protocol, {}).size(); }

Json coverage_json(const Protocol& protocol, const std::vector<bool>& covered) {
  const std::vector<TransitionId> missed = never_covered(protocol, covered);
  const std::size_t total = shown_count(protocol);
  return JsonObject().number("covered", total - missed.size()).number("total", total);
}

std::string coverage_text(const Protocol& protocol, const std::vector<TransitionId>& missed, const Style& style) {
  const std::size_t total = shown_count(protocol);
  Listing listing(protocol, style);
  for (const TransitionId id : missed) listing.add(id);
  return fmt::format("  Covered {} of {}.{}\n{}", total - missed.size(), counted(total, "transition"),
                     missed.empty() ? "" : " Never taken:", listing.as_set());
}

/// `context` ends the headline.
Report judged(const Protocol& protocol, const RunResult& run, const std::string& context, const Style& style) {
  Report report;
  if (run.outcome.failed()) {
    report = failure_report(protocol, run, context, style);
  } else if (run.outcome.is_undecided()) {
    report = unknown_report(reason_for(protocol, run) + context, style);
  } else {
    report.text = headline(ResultKind::pass,
                           fmt::format("{} kept to {}, and the run {}{}", counted(run.events, "event"),
                                       title_of(protocol), phrase_for(run.outcome.ending), context),
                           style);
    report.fields.text("ending", name_of(run.outcome.ending));
  }
  report.fields.number("events", run.events).add("coverage", coverage_json(protocol, run.covered));
  return report;
}

std::string how_runs_ended(const CampaignResult& campaign) {
  const std::uint64_t limited =
      campaign.runs - std::min(campaign.runs, campaign.finished_runs + campaign.overflowed_runs +
                                                  campaign.interrupted_runs + campaign.runs_out_of_time);
  std::vector<std::string> parts;
  if (campaign.finished_runs > 0) parts.push_back(counted(campaign.finished_runs, "run") + " finished");
  if (limited > 0) parts.push_back(counted(limited, "run") + " reached the step limit");
  if (campaign.overflowed_runs > 0) {
    parts.push_back(counted(campaign.overflowed_runs, "run") + " stopped at a value of more than 64 bits");
  }
  if (campaign.interrupted_runs > 0)
    parts.push_back(counted(campaign.interrupted_runs, "run") + " stopped at the interrupt");
  if (campaign.runs_out_of_time > 0)
    parts.push_back(counted(campaign.runs_out_of_time, "run") + " stopped at the end of the time");
  return listed(parts) +
         (campaign.out_of_time && campaign.runs_out_of_time == 0 ? ", and then the time was up." : ".");
}

/// Each loop is named by the first transition that leaves its head.
void add_depth(Report& report, const Protocol& protocol, const Depth& depth, const Style& style) {
  const std::vector<StateId>& heads = protocol.table<Loops>().heads();
  Listing listing(protocol, style);
  std::vector<Json> loops;
  for (std::size_t loop = 0; loop < depth.most_rounds.size(); ++loop) {
    const Transition& first = protocol.leaving(heads[loop]).front();
    listing.add(first.id, counted(depth.most_rounds[loop], "round") + " of the loop that can start with this line");
    JsonObject json;
    json.text("file", protocol.sources.files[first.place.file].name())
        .number("line", protocol.sources.line_of(first.place));
    loops.emplace_back(json.number("rounds", depth.most_rounds[loop]));
  }
  report.text += fmt::format("  The longest run had {}.{}\n{}", counted(depth.longest_run, "event"),
                             loops.empty() ? "" : " The most in one run were:", listing.as_set());
  report.fields.add(
      "depth",
      JsonObject().number("longest_run", depth.longest_run).add("loops", Json::array(loops, std::identity())));
}

std::string how_far_searched(const Exhaustion& search) {
  std::string text = !search.finished ? "The exhaustive search did not finish."
                     : search.has_longer_runs
                         ? "The exhaustive search finished up to --max-steps, where some runs were cut."
                         : "The exhaustive search finished, and no run reached --max-steps.";
  if (search.values_sampled) text += " Values were only sampled.";
  return text;
}

Json exhaustion_json(const Exhaustion& search) {
  JsonObject json;
  json.flag("finished", search.finished).flag("values_sampled", search.values_sampled);
  return json.flag("runs_cut", search.has_longer_runs);
}

}  // namespace

Report run_report(const Protocol& protocol, const RunResult& run, std::uint64_t seed, PassingChart chart,
                  const Style& style) {
  constexpr std::size_t short_run = 60;
  Report report = judged(protocol, run, fmt::format(" (seed {})", seed), style);
  if (chart == PassingChart::drawn && report.result == ResultKind::pass && !run.trace.empty() &&
      run.events <= short_run) {
    report.text =
        draw_trace(protocol, run.trace, run.trace_start, Mark::none, style, short_run) + "\n" + report.text;
  }
  report.fields.number("seed", seed);
  return report;
}

Report replay_report(const SavedFailure& saved, const RunResult& run, const Style& style) {
  Report report = judged(saved.protocol, run, " (replayed)", style);
  const bool is_same = run.outcome.failed() && run.outcome.ending == saved.ending && run.outcome.role == saved.role;
  if (run.outcome.failed() && !is_same) {
    report.text += style.paragraph(fmt::format("This is not the saved failure ({}).", name_of(saved.ending)));
  } else if (report.result == ResultKind::pass && !saved.came_back) {
    report = unknown_report(
        "this run has no fault, but nor had its repeats when the failure was saved; "
        "fuzz again to see whether it is fixed",
        style);
  } else if (report.result == ResultKind::pass) {
    report.text += style.paragraph(fmt::format("The saved failure ({}) no longer happens.", name_of(saved.ending)));
  }
  report.fields.number("seed", saved.schedule.seed).flag("reproduced", is_same);
  return report;
}

Report log_report(const Protocol& protocol, const LogResult& log, const Style& style) {
  if (!log.failed_at) return judged(protocol, log.run, "", style);
  const std::string place = fmt::format("{}:{}", printable(log.failed_at->file), log.failed_at->line);
  Report report = judged(protocol, log.run, " (" + place + ")", style);
  report.fields.text("failed_at", place);
  return report;
}

void add_coverage(Report& report, const Protocol& protocol, const std::vector<bool>& covered, const Style& style) {
  const std::vector<TransitionId> missed = never_covered(protocol, covered);
  report.text += coverage_text(protocol, missed, style);
  report.fields.add("coverage", coverage_json(protocol, covered))
      .add("uncovered", transitions_json(protocol, missed));
}

void add_repetition(Report& report, const CampaignResult& campaign, const std::string& how) {
  if (campaign.last_id.empty()) return;
  report.text += "\n  To repeat just this run:\n    " + how + "\n";
  report.fields.text("repeat", how);
}

Report campaign_report(const Protocol& protocol, const CampaignResult& campaign, std::uint64_t seed,
                       const Style& style) {
  const std::vector<TransitionId> missed = never_covered(protocol, campaign.covered);
  const std::string last_run = fmt::format(" (run {}, seed {})", campaign.last_number, seed);
  Report report;
  if (campaign.last.outcome.failed()) {
    report = failure_report(protocol, campaign.last, last_run, style);
    if (campaign.unshrunk_events > campaign.last.trace.size()) {
      report.text += style.paragraph("Shrunk from " + counted(campaign.unshrunk_events, "event") + ".");
    }
    if (campaign.shrinking_was_stopped)
      report.text += style.paragraph("Shrinking was not finished; more --shrink-time may give a simpler run.");
    report.fields.number("unshrunk_events", campaign.unshrunk_events);
  } else if (campaign.last.outcome.is_undecided() && campaign.last_id.empty()) {
    report = unknown_report(fmt::format("{} ({}, seed {})", reason_for(protocol, campaign.last),
                                        counted(campaign.events, "event"), seed),
                            style);
    if (campaign.runs > 0) report.text += style.paragraph(how_runs_ended(campaign));
  } else if (campaign.last.outcome.is_undecided()) {
    report = unknown_report(reason_for(protocol, campaign.last) + last_run, style);
  } else {
    report.text = headline(ResultKind::pass,
                           fmt::format("no fault in {} of {}, {} (seed {})", counted(campaign.runs, "run"),
                                       title_of(protocol), counted(campaign.events, "event"), seed),
                           style);
    if ((!campaign.exhaustion && campaign.runs > 0) || campaign.overflowed_runs > 0)
      report.text += style.paragraph(how_runs_ended(campaign));
  }
  if (campaign.exhaustion) {
    if (!campaign.last.outcome.failed()) report.text += style.paragraph(how_far_searched(*campaign.exhaustion));
    report.fields.add("exhaustive", exhaustion_json(*campaign.exhaustion));
  }
  if (campaign.last_id.empty() && !campaign.last.outcome.failed() && campaign.runs > 0)
    add_depth(report, protocol, campaign.depth, style);
  if (!campaign.last_id.empty()) report.fields.text("run_id", campaign.last_id);
  report.fields.flag("out_of_time", campaign.out_of_time);
  if (!campaign.last.outcome.failed()) report.text += coverage_text(protocol, missed, style);
  report.fields.number("seed", seed).number("runs", campaign.runs).number("events", campaign.events);
  report.fields.number("finished_runs", campaign.finished_runs).number("overflowed_runs", campaign.overflowed_runs);
  report.fields.number("interrupted_runs", campaign.interrupted_runs);
  report.fields.flag("interrupted", campaign.interrupted)
      .add("coverage", coverage_json(protocol, campaign.covered));
  report.fields.add("uncovered", transitions_json(protocol, missed));
  return report;
}

}  // namespace parley
