#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "cli/programs.hpp"
#include "cli/recorder.hpp"
#include "protocol/text/wording.hpp"
#include "report/runs.hpp"
#include "runtime/interrupt.hpp"
#include "simulator/live.hpp"

namespace parley::cli {

Report run(Session& session) {
  constexpr std::uint64_t events_between_progress = 4096;
  const Protocol& protocol = session.read_well_formed();
  catch_interrupts();
  Recorder recorder(session, protocol);

  LiveOptions options;
  options.seed = session.seed();
  options.max_steps = session.arguments.max_steps.value_or(options.max_steps);
  options.threads = session.threads(protocol.roles.size());
  options.implementations = programs_for(protocol, session.arguments);
  std::uint64_t events = 0;
  options.on_event = [&](const Event& event) {
    recorder.add(event);
    if (++events % events_between_progress == 0) session.console.progress(counted(events, "event"));
  };
  const RunResult& result = session.page.run.emplace(run_live(protocol, options));
  recorder.commit();
  write_mermaid(session, protocol, result);
  return run_report(protocol, result, options.seed, true, session.console.style());
}

}  // namespace parley::cli
