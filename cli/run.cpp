#include "base/text/wording.hpp"
#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "cli/programs.hpp"
#include "cli/recorder.hpp"
#include "cli/wiring.hpp"
#include "report/runs.hpp"
#include "simulator/live.hpp"

namespace parley::cli {

Report run(Invocation& invocation) {
  constexpr std::uint64_t events_between_progress = 4096;
  const Protocol& protocol = invocation.read_well_formed();
  const std::shared_ptr<const Wiring> wiring = wiring_for(invocation, protocol);
  Invocation::catch_interrupts();
  if (wiring) return run_on_a_wire(invocation, protocol, wiring);
  Recorder recorder(invocation, protocol);

  LiveOptions options;
  options.seed = invocation.seed();
  options.max_steps = invocation.arguments.max_steps.value_or(options.max_steps);
  options.threads = invocation.threads(protocol.roles.size());
  options.implementations = programs_for(protocol, invocation.arguments, Time::real);
  std::uint64_t events = 0;
  options.on_event = [&](const Event& event) {
    recorder.add(event);
    if (++events % events_between_progress == 0) invocation.console.progress(counted(events, "event"));
  };
  const RunResult& result = invocation.page.run.emplace(run_live(protocol, options));
  recorder.commit();
  write_mermaid(invocation, protocol, result);
  Report report = run_report(protocol, result, options.seed, PassingChart::drawn, invocation.console.style());
  if (!options.implementations.empty()) note_arrivals(report, protocol, result);
  return report;
}

}  // namespace parley::cli
