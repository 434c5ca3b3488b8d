#include <algorithm>
#include <thread>

#include "checker/check.hpp"
#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "cli/recorder.hpp"
#include "protocol/support/deadline.hpp"
#include "report/chart.hpp"
#include "report/failure.hpp"
#include "report/listing.hpp"
#include "report/runs.hpp"
#include "report/verdict.hpp"
#include "runtime/interrupt.hpp"
#include "simulator/live.hpp"
#include "simulator/monitor/monitor.hpp"

namespace parley::cli {
namespace {

constexpr std::uint64_t longest_good_run = 60;

void pause_for(std::uint64_t milliseconds) {
  const Deadline end(static_cast<double>(milliseconds) / 1e3);
  while (!end.passed() && !interrupt_requested()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
}

/// Of a few unseen runs, the one that is best to watch: it finishes, takes the most transitions, and is short.
RunResult rehearse(const Protocol& protocol, std::uint64_t seed) {
  constexpr std::uint64_t attempts = 24;
  const auto merit = [](const RunResult& run) {
    return std::tuple(run.ending == Ending::finished, std::count(run.covered.begin(), run.covered.end(), true),
                      -static_cast<std::int64_t>(run.events));
  };
  RunResult best;
  for (std::uint64_t attempt = 0; attempt < attempts; ++attempt) {
    RunResult run = run_live(protocol, {.seed = derive_seed(seed, attempt), .max_steps = longest_good_run});
    if (run.failure || !run.unknown.empty()) return run;
    if (attempt == 0 || merit(run) > merit(best)) best = std::move(run);
  }
  return best;
}

/// Steers the live runtime through `script`, and draws each event as it happens.
RunResult perform(Session& session, const Protocol& protocol, const Trace& script, std::uint64_t seed,
                  Recorder& recorder) {
  constexpr std::size_t most_rows = 200;
  Console& console = session.console;
  const std::uint64_t delay = session.arguments.delay.value_or(console.is_watched() ? 300 : 0);
  const std::size_t hidden = script.size() - std::min(script.size(), most_rows);
  const Chart chart(protocol, std::span(script).subspan(hidden), std::max<std::size_t>(script.size(), 1) - 1,
                    console.style());
  console.show(chart.header() + chart.gap(hidden));

  // The run's own monitor answers only afterwards, too late to mark the last row as it is drawn.
  Monitor judge(protocol);
  std::uint64_t index = 0;
  LiveOptions options{.seed = seed, .max_steps = script.size() + 1, .script = script};
  options.on_event = [&](const Event& event) {
    recorder.add(event);
    judge.observe(event);
    if (index >= hidden) {
      pause_for(delay);
      const bool wrong = index + 1 == script.size() && judge.result().failure.has_value();
      console.show(chart.row(index, event, wrong));
    }
    ++index;
  };
  RunResult run = run_live(protocol, options);
  recorder.commit();
  session.page.run = run;
  write_mermaid(session, protocol, run);
  console.show("\n");
  return run;
}

Report show_good_run(Session& session, const Protocol& protocol, std::uint64_t seed, Recorder& recorder) {
  const Style& style = session.console.style();
  const RunResult plan = rehearse(protocol, seed);
  session.page.run = plan;
  if (plan.failure || !plan.unknown.empty()) write_mermaid(session, protocol, plan);
  if (plan.failure || !plan.unknown.empty()) return run_report(protocol, plan, seed, false, style);
  session.console.show(title_of(protocol) + " is implementable. Here is one run, live:\n\n");
  return run_report(protocol, perform(session, protocol, plan.trace, seed, recorder), seed, false, style);
}

Report show_violation(Session& session, const Protocol& protocol, const Verdict& verdict, std::uint64_t seed,
                      Recorder& recorder) {
  const Style& style = session.console.style();
  const Violation& violation = verdict.violations.front();
  session.console.show(explain(protocol, violation, style) +
                       "\n  Live, with each role acting on what it has seen:\n");
  const RunResult run = perform(session, protocol, violation.trace, seed, recorder);

  Report report{Outcome::not_implementable};
  report.fields.raw("violations", violations_json(protocol, verdict.violations));
  report.fields.number("seed", seed).number("events", run.events);
  std::string summary = run.ending == Ending::interrupted ? "the run was interrupted before it went wrong"
                                                          : "the run ended before the monitor could object";
  if (run.failure) {
    summary = "the monitor objects: " + summarise(protocol, *run.failure);
    report.text = explain(protocol, *run.failure, style);
    report.fields.raw("failure", failure_json(protocol, *run.failure));
  } else if (!run.unknown.empty()) {
    summary += ": " + run.unknown;
  }
  report.text += advise(protocol, violation, style) + "\n";
  report.text += headline(report.outcome, summary + " (seed " + std::to_string(seed) + ")", style);
  return report;
}

}  // namespace

Report demo(Session& session) {
  const Protocol& protocol = session.read();
  const Verdict verdict = decide(protocol, session.arguments.timeout.value_or(default_check_seconds));
  if (verdict.result == Verdict::Result::unknown) write_mermaid(session, protocol, verdict);
  if (verdict.result == Verdict::Result::unknown) return verdict_report(protocol, verdict, session.console.style());
  session.page.violations = verdict.violations;
  // Only now, since the checker does not listen for interrupts and one would leave a half-made file behind.
  catch_interrupts();
  Recorder recorder(session, protocol);
  return verdict.violations.empty() ? show_good_run(session, protocol, session.seed(), recorder)
                                    : show_violation(session, protocol, verdict, session.seed(), recorder);
}

}  // namespace parley::cli
