#include "base/deadline.hpp"
#include "base/process/interrupt.hpp"
#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "cli/recorder.hpp"
#include "monitor/monitor.hpp"
#include "report/chart.hpp"
#include "report/failure.hpp"
#include "report/listing.hpp"
#include "report/reasons.hpp"
#include "report/runs.hpp"
#include "report/verdict.hpp"
#include "report/violation.hpp"
#include "simulator/live.hpp"

#include <algorithm>
#include <thread>
#include <tuple>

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
    return std::tuple(run.outcome.ending == Ending::finished,
                      std::count(run.covered.begin(), run.covered.end(), true),
                      -static_cast<std::int64_t>(run.events));
  };
  RunResult best;
  for (std::uint64_t attempt = 0; attempt < attempts; ++attempt) {
    RunResult run = run_live(protocol, {.seed = derive_seed(seed, attempt), .max_steps = longest_good_run});
    if (!run.outcome.passed()) return run;
    if (attempt == 0 || merit(run) > merit(best)) best = std::move(run);
  }
  return best;
}

/// Steers the live runtime through `script`, and draws each event as it happens.
RunResult perform(Invocation& invocation, const Protocol& protocol, const Trace& script, std::uint64_t seed,
                  Recorder& recorder) {
  constexpr std::size_t most_rows = 200;
  Console& console = invocation.console;
  const std::uint64_t delay = invocation.arguments.delay.value_or(console.is_watched() ? 300 : 0);
  const std::size_t hidden = script.size() - std::min(script.size(), most_rows);
  const Chart chart(protocol, std::span(script).subspan(hidden), std::max<std::size_t>(script.size(), 1) - 1,
                    console.style());
  console.show(chart.header() + chart.gap(hidden));

  // The run's own monitor answers only afterwards, too late to mark the last row as it is drawn.
  MonitorWorkspace workspace(protocol);
  Monitor judge(workspace);
  std::uint64_t index = 0;
  LiveOptions options{.seed = seed, .max_steps = script.size() + 1, .script = script};
  options.on_event = [&](const Event& event) {
    recorder.add(event);
    judge.observe(event);
    if (index >= hidden) {
      pause_for(delay);
      const bool wrong = index + 1 == script.size() && judge.result().outcome.ending == Ending::violation;
      console.show(chart.row(index, event, wrong ? Mark::wrong : Mark::none));
    }
    ++index;
  };
  RunResult run = run_live(protocol, options);
  recorder.commit();
  invocation.page.run = run;
  write_mermaid(invocation, protocol, run);
  console.show("\n");
  return run;
}

Report show_good_run(Invocation& invocation, const Protocol& protocol, std::uint64_t seed, Recorder& recorder) {
  const Style& style = invocation.console.style();
  const RunResult plan = rehearse(protocol, seed);
  invocation.page.run = plan;
  if (!plan.outcome.passed()) {
    write_mermaid(invocation, protocol, plan);
    return run_report(protocol, plan, seed, PassingChart::left_out, style);
  }
  invocation.console.show(title_of(protocol) + " is implementable. Here is one run, live:\n\n");
  return run_report(protocol, perform(invocation, protocol, plan.trace, seed, recorder), seed,
                    PassingChart::left_out, style);
}

Report show_failed_assertion(Invocation& invocation, const Protocol& protocol, const RunResult& failure,
                             std::uint64_t seed, Recorder& recorder) {
  const Style& style = invocation.console.style();
  invocation.console.show("An assertion of " + title_of(protocol) +
                          " can fail. Here is a run that gets there, live:\n\n");
  perform(invocation, protocol, failure.trace, seed, recorder);
  Report report{ResultKind::fail, explain(protocol, failure, style) + "\n" +
                                      headline(ResultKind::fail, summarise(protocol, failure), style)};
  report.fields.add("failure", failure_json(protocol, failure))
      .number("seed", seed)
      .number("events", failure.events);
  return report;
}

Report show_violation(Invocation& invocation, const Protocol& protocol, const Verdict& verdict,
                      const Advice& advice, std::uint64_t seed, Recorder& recorder) {
  const Style& style = invocation.console.style();
  const Violation& violation = verdict.violations.front();
  invocation.console.show(explain(protocol, violation, style) +
                          "\n  Live, with each role acting on what it has seen:\n");
  const RunResult run = perform(invocation, protocol, violation.trace, seed, recorder);

  Report report{ResultKind::not_implementable};
  report.fields.add("violations", violations_json(protocol, verdict.violations, advice.summary));
  advice.add_to(report.fields);
  report.fields.number("seed", seed).number("events", run.events);
  std::string summary = run.outcome.ending == Ending::interrupted ? "the run was interrupted before it went wrong"
                                                                  : "the run ended before the monitor could object";
  if (run.outcome.failed()) {
    summary = "the monitor objects: " + summarise(protocol, run);
    report.text = explain(protocol, run, style);
    report.fields.add("failure", failure_json(protocol, run));
  } else if (run.outcome.is_undecided()) {
    summary += ": " + reason_for(protocol, run);
  }
  report.text += advice.text(style) + "\n";
  report.text += headline(report.result, summary + " (seed " + std::to_string(seed) + ")", style);
  return report;
}

}  // namespace

Report demo(Invocation& invocation) {
  const Protocol& protocol = invocation.read();
  const Verdict verdict = invocation.check(protocol);
  if (verdict.result() == ResultKind::unknown) {
    write_mermaid(invocation, protocol, verdict);
    return verdict_report(protocol, verdict, {}, invocation.console.style());
  }
  const Advice advice = invocation.advice_for(protocol, verdict);
  invocation.page.show(protocol, verdict, advice);
  // Only now, since the checker does not listen for interrupts and one would leave a half-made file behind.
  Invocation::catch_interrupts();
  Recorder recorder(invocation, protocol);
  if (verdict.failure)
    return show_failed_assertion(invocation, protocol, *verdict.failure, invocation.seed(), recorder);
  return verdict.violations.empty()
             ? show_good_run(invocation, protocol, invocation.seed(), recorder)
             : show_violation(invocation, protocol, verdict, advice, invocation.seed(), recorder);
}

}  // namespace parley::cli
