#include "simulator/live.hpp"

#include "monitor/monitor.hpp"
#include "protocol/outcome.hpp"
#include "runtime/asio_runtime.hpp"
#include "simulator/ending.hpp"

#include <utility>

namespace parley {

RunResult run_live(const Protocol& protocol, const LiveOptions& options) {
  Cast cast = make_cast(protocol, options.implementations);
  Inboxes inboxes = make_inboxes(cast.size());
  MonitorWorkspace workspace(protocol);
  Monitor monitor(workspace);
  std::uint64_t steps_after_fault = options.implementations.empty() && options.script.empty() ? aftermath_steps : 0;
  const auto record = [&](const Event& event) {
    if (options.on_event) options.on_event(event);
    if (monitor.observe(event) && (options.script.empty() || monitor.settle())) return true;
    return monitor.has_found_violation() && steps_after_fault-- > 0;
  };
  const Outcome stop = run_on_asio(protocol.network, cast, inboxes,
                                   {.seed = options.seed,
                                    .max_steps = options.max_steps,
                                    .threads = options.threads,
                                    .script = options.script,
                                    .record = record});
  RunResult result = monitor.result();
  if (result.outcome.passed()) {
    result.outcome = stop;
    result.index = result.events;
    judge_ending(result, monitor.matcher(), cast, inboxes);
    if (result.outcome.ending == Ending::finished) {
      for (const Event& event : late_arrivals(inboxes)) {
        if (options.on_event) options.on_event(event);
        result.trace.push_back(event);
        ++result.events;
      }
    }
  } else if (result.outcome.cause.kind == Cause::Kind::overflow) {
    result.outcome = ValueOverflow().outcome;  // a log cannot be judged past it, but a run simply ends there
  } else if (result.outcome.ending == Ending::violation && stop.ending == Ending::finished) {
    add_standstill(result, cast, inboxes);
  }
  if (result.outcome.ending == Ending::overflow && result.events == 0)
    result.outcome = {.ending = Ending::limit, .cause = {.kind = Cause::Kind::overflow_at_once}};
  close_run(cast, result);
  return result;
}

}  // namespace parley
