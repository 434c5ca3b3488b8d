#include "simulator/live.hpp"

#include <utility>

#include "protocol/cut.hpp"
#include "runtime/asio_runtime.hpp"
#include "simulator/ending.hpp"
#include "simulator/monitor/monitor.hpp"

namespace parley {

RunResult run_live(const Protocol& protocol, const LiveOptions& options) {
  Cast cast = make_cast(protocol, options.implementations);
  Inboxes inboxes = make_inboxes(cast.size());
  Monitor monitor(protocol);
  std::uint64_t steps_after_fault = options.implementations.empty() && options.script.empty() ? aftermath_steps : 0;
  const auto record = [&](const Event& event) {
    if (options.on_event) options.on_event(event);
    if (monitor.observe(event) && (options.script.empty() || monitor.settle())) return true;
    return monitor.has_failed() && steps_after_fault-- > 0;
  };
  const RuntimeEnd end =
      run_on_asio(cast, inboxes, {options.seed, options.max_steps, options.threads, options.script, record});

  RunResult result = monitor.result();
  const bool conforms = !result.failure && result.unknown.empty();
  if (result.ending == Ending::overflow) result.unknown.clear();
  if (result.failure && end.cause == RuntimeEnd::Cause::quiet) add_standstill(*result.failure, cast, inboxes);
  try {
    if (conforms && end.fault) std::rethrow_exception(end.fault);
    if (conforms) {
      const bool quiet = end.cause == RuntimeEnd::Cause::quiet;
      result.failure = judge_ending(monitor.matcher(), cast, inboxes, quiet);
      if (!quiet)
        result.ending = end.cause == RuntimeEnd::Cause::interrupted ? Ending::interrupted : Ending::step_limit;
    }
  } catch (const ProgramFault& fault) {
    result.failure = failure_of(protocol, fault);
  } catch (const ValueOverflow&) {
    result.ending = Ending::overflow;
  } catch (const Interrupted&) {
    result.ending = Ending::interrupted;
  } catch (const Undecided& open) {
    result.unknown = open.what();
  }
  if (conforms && result.failure) {
    result.failure->index = result.events;
    result.failure->trace = std::exchange(result.trace, {});
    result.failure->trace_start = result.trace_start;
  }
  close_run(cast, result.failure);
  return result;
}

}  // namespace parley
