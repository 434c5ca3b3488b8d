#include <gmock/gmock.h>

#include "checker/check.hpp"
#include "checker/finite/finite.hpp"
#include "simulator/campaign.hpp"
#include "simulator/live.hpp"
#include "simulator/monitor/monitor.hpp"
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
      require(result.unknown.empty() && (result.failure ? expected == result.failure->index : !expected),
              "the same first bad event in:" + shown(both.finite, trace) + result.unknown);
      for (const Allowed& each : expected ? result.failure->allowed : std::vector<Allowed>()) {
        require(both.symbolic.transitions[each.transition].involves(result.failure->role),
                "what is allowed is the role's");
      }
      tally.count(expected ? "bad" : "good");
      tally.count("bad for a guard", expected && result.failure->reason.starts_with("the guard"));
    }
  });
  tally.expect_at_least({{"good", 100}, {"bad", 50}, {"bad for a guard", 10}});
}

/// Whether the role's data actor, after its part of `trace`, does `event`.
bool actor_does(Actor& actor, const Trace& trace, const Event& event) {
  RandomChooser chooser;
  const auto does = [&](const Event& wanted) {
    if (actor.stance().stale) actor.advance(chooser);
    if (!wanted.is_send()) return actor.offer(wanted.from, wanted.message);
    Event sent = wanted;
    if (actor.stance().can_send) actor.send(chooser, &wanted, sent);
    return actor.stance().can_send && sent == wanted;
  };
  actor.start(0);
  for (const Event& earlier : trace) {
    if (earlier.actor() == event.actor()) require(does(earlier), "an actor can do its part of a conforming trace");
  }
  return does(event);
}

TEST(DataActors, MakeTheMovesOfTheExpansionsCanonicalMachines) {
  Tally tally;
  for_all_data_protocols(100, [&](const ExpandedProtocol& both, Random& random) {
    if (find_finite_flaw(both.finite)) return;
    Trace trace = random_conforming_trace(both.finite, random, 6);
    trace.resize(random.below(trace.size() + 1));
    ReferenceSystem machines(both.finite);
    std::map<std::pair<RoleId, RoleId>, Trace> channels;
    for (const Event& event : trace) {
      require(machines.perform(event), "the machines can do a conforming trace");
      Trace& channel = channels[{event.from, event.to}];
      if (event.is_send())
        channel.push_back({EventKind::receive, event.from, event.to, event.message});
      else
        channel.erase(channel.begin());
    }
    Trace candidates;
    for (const auto& [ends, channel] : channels) {
      if (!channel.empty()) candidates.push_back(channel.front());
    }
    for (const Transition& each : both.finite.transitions) {
      const Event send = both.finite.event_of(EventKind::send, {each.id, {}});
      if (std::ranges::count(candidates, send) == 0) candidates.push_back(send);
    }
    const Cast cast = make_cast(both.symbolic);
    for (const Event& event : candidates) {
      const bool expected = std::ranges::count(machines.enabled(), event) > 0;
      require(
          actor_does(*cast[event.actor()], both.to_symbolic(trace), both.to_symbolic({event}).front()) == expected,
          (expected ? "it does" : "it does not do") + shown(both.finite, {event}) + "after" +
              shown(both.finite, trace));
      tally.count(std::string(expected ? "does " : "refuses ") + (event.is_send() ? "send" : "receive"));
    }
  });
  tally.expect_at_least({{"does send", 100}, {"refuses send", 100}, {"does receive", 20}, {"refuses receive", 2}});
}

TEST(DataActors, NeverFailAnImplementableProtocol) {
  Tally tally;
  for_all_data_protocols(150, [&](const ExpandedProtocol& both, Random& random) {
    if (find_finite_flaw(both.finite) || !reference_faults(both.finite).empty()) return;
    const CampaignResult result =
        run_campaign(both.symbolic, {.seed = random.below(max_seed), .runs = 12, .max_steps = 20});
    require(!result.failure && result.unknown.empty(), "every run passes " + result.unknown);
    tally.count("implementable");
  });
  tally.expect_at_least({{"implementable", 15}});
}

TEST(DataMonitor, NamesTheGuardAndTheValues) {
  const Protocol protocol =
      protocol_from("protocol T(role A, role B) { a(x: int) from A to B; b(y: int{y > x}) from B to A; }");
  const RunResult result = monitor_trace(protocol, protocol.trace_of({{0, {7}}, {1, {5}}}));
  ASSERT_TRUE(result.failure);
  EXPECT_EQ(result.failure->reason, "the guard {y > x} at test:1 does not hold for y = 5, x = 7");
}

TEST(DataMonitor, NeverListsTheFailingEventAsAllowed) {
  const Protocol protocol = protocol_from(
      "protocol T(role A, role B, role C) { a(x: int) from A to B; b() from B to A;"
      "choice at C { yes() from C to A; @'x > 0' } or { no() from C to A; @'x <= 0' } }");
  const RunResult result = monitor_trace(
      protocol, {protocol.event_of(EventKind::send, {0, {0}}), protocol.event_of(EventKind::send, {2, {}})});
  ASSERT_TRUE(result.failure);
  ASSERT_EQ(result.failure->allowed.size(), 1);
  EXPECT_EQ(result.failure->allowed.front().transition, 3);
}

TEST(DataRuns, AreCutWhenAValueOutgrows64Bits) {
  for (const char* step : {"m(x: int{x = v}) from A to B; continue X [v * 1000];",
                           "m(x: int{x > v * v}) from A to B; continue X [x];"}) {
    const Protocol protocol =
        protocol_from(std::string("protocol T(role A, role B) { rec X [v<A>: int = 2] {") + step + "} }");
    const CampaignResult campaign = run_campaign(protocol, {.runs = 3, .strategy = Strategy::uniform});
    EXPECT_FALSE(campaign.failure) << step;
    EXPECT_EQ(campaign.overflowed_runs, 3) << step;
    const RunResult live = run_live(protocol, {});
    EXPECT_TRUE(!live.failure && live.unknown.empty() && live.ending == Ending::overflow) << step;
  }
}

}  // namespace
}  // namespace parley::test
