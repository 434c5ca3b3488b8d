#pragma once

#include "monitor/monitor.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_trace.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace parley::test {

/// Whether the first so many events conform, or are a whole run.
using PrefixJudge = std::function<bool(std::size_t length, bool complete)>;

/// Returns the ending on which both agree. The monitor is made to settle now and then, which must change nothing.
inline Ending require_monitor_to_agree(const Protocol& protocol, const Trace& trace, const PrefixJudge& fits,
                                       Random& random, Tally& tally) {
  std::size_t good = trace.size();
  while (!fits(good, false)) --good;
  const Ending expected = good < trace.size() ? Ending::violation
                          : fits(good, true)  ? Ending::finished
                                              : Ending::incomplete;
  MonitorWorkspace workspace(protocol);
  Monitor monitor(workspace);
  const bool settles = random.one_in(2);
  for (const Event& event : trace) {
    if (!monitor.observe(event) || (settles && random.one_in(2) && !monitor.settle())) break;
  }
  const RunResult result = monitor.result(Demand::complete);
  if (result.outcome.ending != expected || (result.outcome.failed() && result.index != good))
    require(false, fmt::format("{} at {}, not {} at {}, on {} seen by {}, for:{}", name_of(expected), good,
                               name_of(result.outcome.ending), result.index, name_of(protocol.network.kind),
                               fmt::join(protocol.seen_roles(), ","), shown(protocol, trace)));
  tally.count(std::string(name_of(expected)));
  return expected;
}

}  // namespace parley::test
