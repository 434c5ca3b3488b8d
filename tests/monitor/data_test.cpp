
#include <gmock/gmock.h>

#include "checker/finite/finite.hpp"
#include "monitor/monitor.hpp"
#include "report/reasons.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reference.hpp"

namespace parley::test {
namespace {

TEST(DataMonitor, AgreesWithTheReferenceOnTheExpansion) {
  Tally tally;
  for_all_data_protocols(150, [&](const ExpandedProtocol& both, Random& random) {
    if (find_finite_flaw(both.finite)) return;
    const Trace good = random_conforming_trace(both.finite, random, 8);
    for (const Trace& trace :
         {good, damaged(both.finite, random, good), random_machine_trace(both.finite, random, 12)}) {
      const RunResult result = monitor_trace(both.symbolic, both.to_symbolic(trace));
      const std::optional<std::size_t> expected = first_bad_index(both.finite, trace);
      require(!result.outcome.is_undecided() && (result.outcome.failed() ? expected == result.index : !expected),
              "the same first bad event in:" + shown(both.finite, trace) + reason_for(both.symbolic, result));
      for (const Allowed& each : expected ? result.allowed : std::vector<Allowed>()) {
        require(both.symbolic.transitions[each.transition].involves(result.outcome.role),
                "what is allowed is the role's");
      }
      tally.count(expected ? "bad" : "good");
      tally.count("bad for a guard", expected && result.outcome.cause.kind == Cause::Kind::guards_fail);
    }
  });
  tally.expect_at_least({{"good", 100}, {"bad", 50}, {"bad for a guard", 10}});
}

TEST(DataMonitor, AgreesWithItPastCountingLoopsThatTheTraceLacks) {
  Tally tally;
  for_all_everyday_protocols(60, [&](const ExpandedProtocol& both, Random& random) {
    // R0 and R1 stop at their first loop, and R2 goes on with its own sends as far as it can.
    Trace trace;
    bool has_stopped = false;
    for (StateId state = both.finite.initial, left = 60; left > 0 && !both.finite.leaving(state).empty(); --left) {
      const Transition& step = both.finite.leaving(state)[random.below(both.finite.leaving(state).size())];
      has_stopped = has_stopped || both.concrete[step.to].first == both.concrete[state].first;
      if (has_stopped && step.receiver == 2) break;
      if (!has_stopped || step.sender == 2) trace.push_back(both.finite.event_of(EventKind::send, {step.id, {}}));
      if (!has_stopped) trace.push_back(both.finite.event_of(EventKind::receive, {step.id, {}}));
      state = step.to;
    }
    if (!has_stopped || trace.back().kind != EventKind::send) return;
    for (const std::int64_t error : {0, 1}) {
      Trace logged = both.to_symbolic(trace);
      Message& last = logged.back().message;
      last = Message(last.signature(), no_transition, {last.values()[0].as_int() + error});
      const RunResult result = monitor_trace(both.symbolic, logged);
      const bool is_good = conforms(both.finite, both.to_finite(logged));
      require(!result.outcome.is_undecided() && result.outcome.failed() != is_good,
              "the same verdict on:" + shown(both.symbolic, logged));
      tally.count(is_good ? "good" : "bad");
    }
  });
  tally.expect_at_least({{"good", 15}, {"bad", 5}});
}

TEST(DataMonitor, NamesTheGuardAndTheValues) {
  const Protocol protocol =
      protocol_from("protocol T(role A, role B) { a(x: int) from A to B; b(y: int{y > x}) from B to A; }");
  const RunResult result = monitor_trace(protocol, protocol.trace_of({{0, {7}}, {1, {5}}}));
  ASSERT_TRUE(result.outcome.failed());
  EXPECT_EQ(reason_for(protocol, result), "the guard {y > x} at test:1 does not hold for y = 5, x = 7");
}

TEST(DataMonitor, NeverListsTheFailingEventAsAllowed) {
  const Protocol protocol = protocol_from(
      "protocol T(role A, role B, role C) { a(x: int) from A to B; b() from B to A;"
      "choice at C { yes() from C to A; @'x > 0' } or { no() from C to A; @'x <= 0' } }");
  const RunResult result = monitor_trace(
      protocol, {protocol.event_of(EventKind::send, {0, {0}}), protocol.event_of(EventKind::send, {2, {}})});
  ASSERT_TRUE(result.outcome.failed());
  ASSERT_EQ(result.allowed.size(), 1);
  EXPECT_EQ(result.allowed.front().transition, 3);
}

}  // namespace
}  // namespace parley::test
