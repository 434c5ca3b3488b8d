#include "base/text/unicode.hpp"
#include "cli/mermaid.hpp"
#include "cli/recorder.hpp"
#include "cli/sessions.hpp"
#include "cli/wiring.hpp"
#include "report/runs.hpp"
#include "simulator/live.hpp"
#include "simulator/simulation.hpp"
#include "simulator/wire/proxy.hpp"

namespace parley::cli {
namespace {

Report stand_between(Invocation& invocation, const Protocol& protocol, const Wiring& wiring) {
  const Arguments& arguments = invocation.arguments;
  if (arguments.trace_output || arguments.max_steps)
    throw Error(Error::Kind::error,
                "between two programs each connection is a session, so --trace and --max-steps "
                "do not apply; 'parley fuzz' has --traces");
  Console& console = invocation.console;
  const SessionOptions options;
  SessionSummary summary{.is_of_connections = true};
  const SessionReporter reporter(protocol, options, summary, console.style());
  ProxyWatcher watcher;
  watcher.on_listening = [&](const Address& address) {
    console.show("Listening at " + printable(address.text()) + ". Ctrl-C prints the summary.\n");
  };
  watcher.on_finding = [&](const Finding& finding) {
    if (wiring.performers.at(wiring.wire.links.front().client).command.empty())
      console.show(reporter.line_for(finding));
  };
  summary = run_proxy(protocol, wiring, watcher);
  write_examples(invocation, protocol, reporter, summary);
  if (summary.verdicts.total() == 0) return unknown_report("no connection was made", console.style());
  return reporter.report();
}

}  // namespace

Report run_on_a_wire(Invocation& invocation, const Protocol& protocol,
                     const std::shared_ptr<const Wiring>& wiring) {
  if (invocation.arguments.threads) throw Error(Error::Kind::error, "--threads cannot be used with --wire");
  if (wiring->only_link_between_programs(protocol) != nullptr) return stand_between(invocation, protocol, *wiring);
  Recorder recorder(invocation, protocol);
  const std::uint64_t seed = invocation.seed();
  Simulation simulation(protocol, make_cast(protocol, wired_actors(wiring)));
  const std::unique_ptr<Scheduler> scheduler = make_patient_scheduler(make_uniform_scheduler());
  scheduler->begin(seed);
  RandomChooser chooser(seed);
  Schedule schedule;
  RunResult& run = invocation.page.run.emplace(simulation.run(
      seed, *scheduler, chooser, invocation.arguments.max_steps.value_or(LiveOptions().max_steps), &schedule));
  if (!run.outcome.failed()) run.trace = schedule.trace();
  run.covered = simulation.coverage().by_transition();
  for (const Event& event : schedule.trace()) recorder.add(event);
  recorder.commit();
  write_mermaid(invocation, protocol, run);
  return run_report(protocol, run, seed, PassingChart::drawn, invocation.console.style());
}

}  // namespace parley::cli
