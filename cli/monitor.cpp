#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "report/runs.hpp"
#include "runtime/interrupt.hpp"

namespace parley::cli {

Report monitor(Session& session) {
  const Protocol& protocol = session.read_well_formed();
  catch_interrupts();
  const LogResult log = monitor_logs(protocol, session.arguments.trace_inputs, session.arguments.complete);
  if (log.run.events == 0 && !log.run.failure) session.console.warn("the trace holds no events");
  write_mermaid(session, protocol, log.run);
  if (session.arguments.html) session.page.run = log.run;
  return log_report(protocol, log, session.console.style());
}

}  // namespace parley::cli
