#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "report/runs.hpp"

namespace parley::cli {

Report monitor(Invocation& invocation) {
  const Protocol& protocol = invocation.read_well_formed();
  Invocation::catch_interrupts();
  const Demand demand = invocation.arguments.complete ? Demand::complete : Demand::conforming;
  const LogResult log = monitor_logs(protocol, invocation.arguments.trace_inputs, demand);
  if (log.run.events == 0 && log.run.outcome.passed()) invocation.console.warn("the trace holds no events");
  write_mermaid(invocation, protocol, log.run);
  if (invocation.arguments.html) invocation.page.run = log.run;
  Report report = log_report(protocol, log, invocation.console.style());
  note_arrivals(report, protocol, log.run, invocation.arguments.trace_inputs, demand);
  return report;
}

}  // namespace parley::cli
