#include <algorithm>

#include "tests/support/reference.hpp"

#include <gtest/gtest.h>

#include "monitor/monitor.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"

namespace parley::test {
namespace {

Event event_of(const Protocol& protocol, const Allowed& allowed) {
  return protocol.event_of(allowed.kind, {allowed.transition, {}});
}

void require_violation(const Protocol& protocol, const Trace& trace, std::size_t bad, const RunResult& result) {
  const std::string where = "event " + std::to_string(bad) + " of:" + shown(protocol, trace);
  require(result.outcome.failed() && result.outcome.ending == Ending::violation, "a violation at " + where);
  const RunResult& failure = result;
  require(failure.index == bad, "not event " + std::to_string(failure.index) + " but " + where);
  require(failure.outcome.role == trace[bad].actor(), "the blame is on the role of " + where);
  Trace prefix(trace.begin(), trace.begin() + static_cast<std::ptrdiff_t>(bad) + 1);
  require(failure.trace == prefix, "the reported trace ends with " + where);

  // A receive may be allowed before its message is there, so only sends must conform at once.
  Trace allowed;
  for (const Allowed& each : failure.allowed) allowed.push_back(event_of(protocol, each));
  require(std::ranges::count(allowed, trace[bad]) == 0, "this is not listed as allowed: " + where);
  for (const Transition& transition : protocol.transitions) {
    for (const EventKind kind : {EventKind::send, EventKind::receive}) {
      const Event& instead = prefix.back() = protocol.event_of(kind, {transition.id, {}});
      if (instead.actor() != failure.outcome.role) continue;
      const bool listed = std::find(allowed.begin(), allowed.end(), instead) != allowed.end();
      if (conforms(protocol, prefix) == listed || (listed && instead.kind == EventKind::receive)) continue;
      require(false,
              (listed ? "not allowed:" : "allowed:") + shown(protocol, {instead}) + "\nin place of " + where);
    }
  }
}

void require_agreement(const Protocol& protocol, const Trace& trace, Tally& tally) {
  const RunResult result = monitor_trace(protocol, trace);
  const RunResult whole = monitor_trace(protocol, trace, Demand::complete);
  require(!result.outcome.is_undecided() && !whole.outcome.is_undecided(),
          "a verdict on:" + shown(protocol, trace));
  if (const std::optional<std::size_t> bad = first_bad_index(protocol, trace)) {
    require_violation(protocol, trace, *bad, result);
    require(whole.outcome.failed() && whole.index == *bad, "the same index when a whole run is asked for");
    tally.count(trace[*bad].kind == EventKind::send ? "bad-send" : "bad-receive");
    return;
  }
  const bool complete = is_complete(protocol, trace);
  const std::string claim = (complete ? "complete:" : "conforming but incomplete:") + shown(protocol, trace);
  require(!result.outcome.failed() && result.events == trace.size(), claim);
  require(result.outcome.ending == (complete ? Ending::finished : Ending::end_of_input), claim);
  require(complete ? !whole.outcome.failed() : whole.outcome.failed() && whole.outcome.ending == Ending::incomplete,
          claim);
  tally.count(complete ? "complete" : "incomplete");
}

TEST(Monitor, AgreesWithTheReferenceOnGoodTraces) {
  Tally tally;
  for_all_protocols(1000, [&](const Protocol& protocol, Random& random) {
    const Trace trace = random_conforming_trace(protocol, random, 20);
    require(conforms(protocol, trace), "the reference accepts:" + shown(protocol, trace));
    require_agreement(protocol, trace, tally);
  });
  tally.expect_at_least({{"complete", 100}, {"incomplete", 100}});
}

TEST(Monitor, AgreesWithTheReferenceOnDamagedTraces) {
  Tally tally;
  for_all_protocols(700, [&](const Protocol& protocol, Random& random) {
    for (int i = 0; i < 3; ++i) {
      require_agreement(protocol, damaged(protocol, random, random_conforming_trace(protocol, random, 15)), tally);
    }
  });
  tally.expect_at_least({{"bad-send", 200}, {"bad-receive", 200}, {"incomplete", 100}});
}

// Each role keeps to its own machine here, so only a judgement of the whole trace finds the faults.
TEST(Monitor, AgreesWithTheReferenceOnTracesOfCanonicalMachines) {
  Tally tally;
  for_all_protocols(1000, [&](const Protocol& protocol, Random& random) {
    require_agreement(protocol, random_machine_trace(protocol, random, 25), tally);
  });
  tally.expect_at_least({{"bad-send", 50}, {"bad-receive", 10}, {"complete", 100}});
}

TEST(Monitor, SettlesAtAnyPointWithoutChangingItsVerdict) {
  for_all_protocols(500, [&](const Protocol& protocol, Random& random) {
    const Trace trace = random_machine_trace(protocol, random, 25);
    const std::size_t bad = first_bad_index(protocol, trace).value_or(trace.size());
    const std::string claim = std::to_string(bad) + " events conform:" + shown(protocol, trace);
    MonitorWorkspace workspace(protocol);
    Monitor monitor(workspace);
    for (std::size_t i = 0; i < trace.size(); ++i) {
      const bool goes_on = monitor.observe(trace[i]);
      require(goes_on || i >= bad, claim);
      if (!goes_on) break;
      if (!random.one_in(3)) continue;
      require(monitor.settle() == (i < bad), claim);
      if (i >= bad) break;
    }
    const RunResult result = monitor.result();
    require((result.outcome.failed() ? result.index : trace.size()) == bad, claim);
  });
}

}  // namespace
}  // namespace parley::test
