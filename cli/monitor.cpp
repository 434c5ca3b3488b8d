#include "base/text/wording.hpp"
#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "cli/sessions.hpp"
#include "monitor/sessions/feed.hpp"
#include "report/runs.hpp"
#include "simulator/second_opinion.hpp"

#include <algorithm>

namespace parley::cli {
namespace {

[[noreturn]] void refuse(const std::string& cause) { throw Error(Error::Kind::error, cause); }

Sight sight_for(const Protocol& protocol, const Arguments& arguments, const std::optional<LogMap>& map) {
  if (arguments.sends_only && protocol.network.kind != Network::Kind::fifo)
    refuse("--sends-only works only on the fifo network");
  if (arguments.sends_only && arguments.trace_inputs.size() > 1)
    refuse("--sends-only needs the order of all sends, which separate logs do not tell; give one log");
  const std::vector<bool> mapped =
      map ? map->roles_with_entries(protocol) : std::vector<bool>(protocol.roles.size(), true);
  std::vector<bool> seen = arguments.only_roles.empty() ? mapped : std::vector<bool>(mapped.size());
  for (const std::string& list : arguments.only_roles) {
    for (std::size_t start = 0, end = 0; start <= list.size(); start = end + 1) {
      end = std::min(list.find(',', start), list.size());
      start = std::min(list.find_first_not_of(' ', start), end);
      for (const RoleId role : protocol.roles_named(list.substr(start, end - start))) {
        if (!mapped[role])
          refuse("--only names " + in_quotes(protocol.roles[role]) + ", for which the map has no entry");
        seen[role] = true;
      }
    }
  }
  return Sight{.sends_only = arguments.sends_only}.only(std::move(seen));
}

/// Says so if the failure is none under another setting.
void add_second_opinion(Report& report, const Protocol& protocol, const RunResult& run,
                        const std::vector<std::string>& paths, Demand demand) try {
  if (!run.outcome.failed()) return;
  const bool can_read_again = are_quick_to_read_again(paths);
  if (!can_read_again && (run.trace_start > 0 || !run.outcome.is_at_an_event())) return;
  LogCensus census{std::vector<bool>(protocol.roles.size())};
  for (const Event& event : run.trace) census.add(event);
  if (can_read_again) census = take_census(protocol, open_logs(paths));
  for (const Protocol& lenient : lenient_settings(protocol, run, census.has_events, census.has_receives)) {
    if (!can_read_again) return note_leniency(report, protocol, lenient, "the events so far pass");
    if (lenient.sight.sends_only && paths.size() > 1) continue;
    if (monitor_logs(lenient, open_logs(paths), demand).run.outcome.passed() && !interrupt_requested())
      return note_leniency(report, protocol, lenient, "the whole trace passes");
  }
} catch (const Error&) {
  return;  // a line after the failure cannot be read
}

Report monitor_one_run(Invocation& invocation, const Protocol& protocol, std::vector<LineReader> logs) {
  if (invocation.arguments.shard) refuse("one run cannot be divided; --shard needs --session, --map or spans");
  const Demand demand = invocation.arguments.complete ? Demand::complete : Demand::conforming;
  const LogResult log = monitor_logs(protocol, std::move(logs), demand);
  if (log.run.events == 0 && log.run.outcome.passed())
    invocation.console.warn(protocol.sight.is_whole() ? "the trace holds no events"
                                                      : "the trace holds no events that are to be judged");
  write_mermaid(invocation, protocol, log.run);
  if (invocation.arguments.html) invocation.page.run = log.run;
  Report report = log_report(protocol, log, invocation.console.style());
  add_second_opinion(report, protocol, log.run, invocation.arguments.trace_inputs, demand);
  return report;
}

}  // namespace

Report monitor(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  const Protocol& whole = invocation.read_well_formed();
  std::optional<LogMap> map;
  if (arguments.map_file) map = read_log_map(read_source(*arguments.map_file), whole);
  const Protocol& protocol = invocation.narrow_to(sight_for(whole, arguments, map));
  Invocation::catch_interrupts();
  std::vector<LineReader> logs = open_logs(arguments.trace_inputs);
  if (map || arguments.session_key || arguments.follow || arguments.idle || arguments.json_lines ||
      arguments.explain || arguments.skip_started || begin_with_spans(logs))
    return monitor_sessions(invocation, protocol, map ? &*map : nullptr, std::move(logs));
  return monitor_one_run(invocation, protocol, std::move(logs));
}

}  // namespace parley::cli
