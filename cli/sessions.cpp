#include "cli/sessions.hpp"

#include "base/text/wording.hpp"
#include "cli/launcher.hpp"
#include "cli/mermaid.hpp"
#include "monitor/sessions/sessions.hpp"
#include "protocol/packing.hpp"
#include "report/protocol_json.hpp"
#include "report/runs.hpp"
#include "report/sessions.hpp"
#include "simulator/second_opinion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

namespace parley::cli {
namespace {

constexpr std::uint64_t useful_threads = 4;  // one of them reads the lines for all

bool are_files(const std::vector<LineReader>& logs) {
  return std::ranges::all_of(logs, [](const LineReader& log) { return log.size() && log.name() != "<stdin>"; });
}

SessionOptions options_for(Invocation& invocation, const LogMap* map) {
  const Arguments& arguments = invocation.arguments;
  const Shard shard = arguments.shard.value_or(Shard());
  const unsigned ranks = invocation.ranks != nullptr ? invocation.ranks->size() : 1;
  return {.key = arguments.session_key,
          .map = map,
          .demand = arguments.complete ? Demand::complete : Demand::conforming,
          .follows = arguments.follow,
          .skips_started = arguments.skip_started,
          .explains = arguments.explain,
          .idle_seconds = arguments.idle,
          .most_open = arguments.max_sessions.value_or(limits::open_sessions),
          .jobs = invocation.threads(invocation.ranks != nullptr ? 1 : useful_threads),
          .share = shard.index + (invocation.ranks != nullptr ? shard.count * invocation.ranks->rank() : 0),
          .shares = shard.count * ranks};
}

void agree_on_logs(Invocation& invocation, const Protocol& protocol, const SessionOptions& options,
                   const std::vector<LineReader>& logs) {
  if (options.follows || !are_files(logs) || invocation.arguments.protocol_file == "-" ||
      invocation.arguments.map_file == "-")
    throw Error(
        Error::Kind::error,
        "every rank reads all input, so mpirun takes only files that have ended; --shard I/N divides a live log");
  Packet work;
  work.put(protocol_json(protocol).str())
      .put(protocol.network)
      .put(protocol.sight)
      .put(options.key)
      .put(options.demand);
  work.put(options.map != nullptr ? options.map->source.text() : "")
      .put(options.skips_started)
      .put(invocation.arguments.shard);
  for (const LineReader& log : logs) work.put(log.size());
  agree_on(*invocation.ranks, work);
}

void gather(Ranks& ranks, SessionSummary& summary) {
  std::vector<Packet> packets = ranks.exchange(Packet().put(summary.stop).put(summary.verdicts));
  for (std::size_t rank = 1; rank < packets.size() && ranks.is_first(); ++rank) {
    summary.stop = std::max(summary.stop, packets[rank].take<SessionSummary::Stop>());
    summary.verdicts.merge(packets[rank].take<Verdicts>());
  }
}

SessionWatcher watcher_for(Invocation& invocation, const Protocol& protocol, const SessionOptions& options) {
  Console& console = invocation.console;
  const auto reporter = [&](const SessionSummary& summary) {
    return SessionReporter(protocol, options, summary, console.style());
  };
  SessionWatcher watcher;
  watcher.on_explained = [&console, reporter](const SessionSummary& summary, const Explained& line) {
    console.show(reporter(summary).explanation_of(line));
  };
  watcher.on_progress = [&console](const SessionSummary& summary, std::optional<double> share, std::uint64_t open) {
    console.progress(fmt::format("{}{}, {}", share ? fmt::format("{:.0f}%, ", 100 * *share) : "",
                                 counted(summary.tally.lines, summary.has_spans ? "span" : "line"),
                                 counted(open, "open session")));
  };
  const bool is_live = options.follows || options.idle_seconds;
  if (is_live)
    watcher.on_damage = [&console](const SessionSummary&, const DamagedLine& line) { console.warn(line.message); };
  const bool as_json = invocation.arguments.json_lines;
  if (invocation.ranks != nullptr || !(is_live || as_json)) return watcher;
  watcher.on_finding = [&console, reporter, as_json](const SessionSummary& summary, const Finding& finding) {
    if (as_json)
      console.show(reporter(summary).json_for(finding));
    else if (!finding.session.empty())  // the report of a single run follows at once
      console.show(reporter(summary).line_for(finding));
  };
  return watcher;
}

/// Says so if the commonest failure is none under another setting.
void add_second_opinion(Report& report, const Protocol& protocol, SessionOptions options,
                        const SessionSummary& summary, const RunResult& failure,
                        const std::vector<std::string>& paths) {
  const bool can_read_again = !options.follows && options.shares == 1 && are_quick_to_read_again(paths);
  if (!can_read_again && (failure.trace_start > 0 || !failure.outcome.is_at_an_event())) return;
  options.explains = false;
  for (const Protocol& lenient :
       lenient_settings(protocol, failure, summary.tally.has_events, summary.tally.has_receives)) {
    if (lenient.sight.sends_only && (paths.size() > 1 || summary.has_spans)) continue;
    if (!can_read_again) return note_leniency(report, protocol, lenient, "the events of the first example pass");
    const Verdicts again = judge_sessions(lenient, open_logs(paths), options).verdicts;
    const std::uint64_t before = summary.verdicts.failed + summary.verdicts.unknown;
    if (interrupt_requested() || again.failed + again.unknown >= before) continue;
    if (again.failed + again.unknown == 0) return note_leniency(report, protocol, lenient, "every session passes");
    report.text +=
        leniency_text(protocol, lenient, "only " + grouped(again.failed) + " of the sessions would fail");
    return;
  }
}

void fill_page(PageContent& page, const SessionReporter& reporter, const SessionSummary& summary) {
  page.covered = summary.verdicts.covered;
  if (summary.only_run && !summary.only_run->run.outcome.failed()) page.run = summary.only_run->run;
  for (const CauseGroup* group : reporter.causes()) {
    const Finding& example = group->shortest;
    if (example.run.outcome.failed())
      page.causes.push_back({group->sessions, reporter.place_of(example), reporter.lines_of(example), example.run});
  }
}

}  // namespace

bool are_quick_to_read_again(const std::vector<std::string>& paths) {
  return std::ranges::all_of(paths, [](const std::string& path) {
    constexpr std::uintmax_t most_bytes = std::uintmax_t{256} << 20U;
    std::error_code error;
    return path != "-" && std::filesystem::is_regular_file(path, error) && !path.starts_with("/dev/") &&
           !path.starts_with("/proc/") && std::filesystem::file_size(path, error) <= most_bytes;
  });
}

RunResult write_examples(Invocation& invocation, const Protocol& protocol, const SessionReporter& reporter,
                         const SessionSummary& summary) {
  const std::vector<const CauseGroup*> causes = reporter.causes();
  RunResult example = !causes.empty()    ? causes.front()->shortest.run
                      : summary.only_run ? summary.only_run->run
                                         : RunResult();
  write_mermaid(invocation, protocol, example);
  if (invocation.arguments.html) fill_page(invocation.page, reporter, summary);
  return example;
}

Report monitor_sessions(Invocation& invocation, const Protocol& protocol, const LogMap* map,
                        std::vector<LineReader> logs) {
  const Arguments& arguments = invocation.arguments;
  Console& console = invocation.console;
  const SessionOptions options = options_for(invocation, map);
  if (invocation.ranks != nullptr) agree_on_logs(invocation, protocol, options, logs);
  if (const auto gaps = map != nullptr ? warning_about_gaps(protocol, *map) : std::nullopt) console.warn(*gaps);
  if (options.key && map != nullptr && std::ranges::all_of(map->entries, &LogMap::Entry::names_session))
    console.warn("--session is not used, as every entry of the map has {session}");
  if (options.idle_seconds && !options.follows &&
      std::ranges::all_of(logs, [](const LineReader& log) { return log.size().has_value(); }))
    console.warn(
        "--idle is for a live log, and these files have ended; --complete fails the sessions that are open");

  SessionSummary summary =
      judge_sessions(protocol, std::move(logs), options, watcher_for(invocation, protocol, options));
  if (invocation.ranks != nullptr) gather(*invocation.ranks, summary);
  if (invocation.ranks != nullptr && !invocation.ranks->is_first()) return {};
  const SessionReporter reporter(protocol, options, summary, console.style());
  if (invocation.ranks != nullptr && arguments.json_lines) {
    for (const Finding& finding : summary.verdicts.failures) console.show(reporter.json_for(finding));
  }
  if (!summary.explained.empty() || (options.follows && summary.verdicts.failed > 0 && !summary.only_run))
    console.show("\n");
  if (const std::optional<std::string> complaint = reporter.complaint()) {
    if (map == nullptr)
      for (const std::string& warning : reporter.warnings()) console.warn(warning);
    if (!console.json() || !options.explains) throw Error(Error::Kind::error, *complaint);
    Report refusal = error_report({Error::Kind::error, *complaint}, {});
    reporter.add_tally_json(refusal.fields);
    return refusal;
  }
  for (const std::string& warning : reporter.warnings()) console.warn(warning);
  if (summary.tally.events == 0) console.warn("the log holds no events");

  Report report = reporter.report();
  if (arguments.shard) {
    report.text += console.style().paragraph(
        fmt::format("This is shard {}/{} of the sessions.", arguments.shard->index + 1, arguments.shard->count));
    report.fields.add(
        "shard", JsonObject().number("index", arguments.shard->index + 1).number("count", arguments.shard->count));
  }
  const RunResult example = write_examples(invocation, protocol, reporter, summary);
  add_second_opinion(report, protocol, options, summary, example, arguments.trace_inputs);
  return report;
}

}  // namespace parley::cli
