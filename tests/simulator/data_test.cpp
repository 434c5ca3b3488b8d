#include <algorithm>

#include <gmock/gmock.h>

#include "checker/finite/finite.hpp"
#include "report/reasons.hpp"
#include "simulator/campaign.hpp"
#include "simulator/live.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reference.hpp"

namespace parley::test {
namespace {

/// Whether the role's data actor, after its part of `trace`, does `event`.
bool actor_does(Actor& actor, const Trace& trace, const Event& event) {
  RandomChooser chooser;
  const auto does = [&](const Event& wanted) {
    if (actor.stance().must_advance) actor.advance(chooser);
    if (wanted.kind == EventKind::receive) return actor.offer(wanted.from, wanted.message);
    Event sent = wanted;
    if (!actor.stance().can_send) return false;
    actor.send(chooser, &wanted, sent);
    return sent == wanted;
  };
  actor.start(0);
  for (const Event& earlier : trace) {
    if (earlier.actor() == event.actor()) require(does(earlier), "an actor can do its part of a conforming trace");
  }
  return does(event);
}

/// The receives that `role` can be offered if it stands still after `trace`, while the others go on.
Trace offers_after(const Protocol& protocol, Trace trace, ReferenceSystem machines, RoleId role, Random& random) {
  for (int step = 0; step < 8; ++step) {
    Trace moves = machines.enabled();
    std::erase_if(moves, [&](const Event& move) { return move.actor() == role; });
    if (moves.empty()) break;
    trace.push_back(moves[random.below(moves.size())]);
    if (!conforms(protocol, trace) || !machines.perform(trace.back())) trace.pop_back();
  }
  std::map<RoleId, Trace> channels;
  for (const Event& event : trace) {
    if (event.to != role) continue;
    Trace& channel = channels[event.from];
    if (event.kind == EventKind::send)
      channel.push_back({EventKind::receive, event.from, event.to, event.message});
    else
      channel.erase(channel.begin());
  }
  Trace offers;
  for (const auto& [sender, channel] : channels) {
    if (!channel.empty()) offers.push_back(channel.front());
  }
  return offers;
}

TEST(DataActors, MakeTheMovesOfTheExpansionsCanonicalMachines) {
  Tally tally;
  for_all_data_protocols(300, [&](const ExpandedProtocol& both, Random& random) {
    if (find_finite_flaw(both.finite)) return;
    Trace trace = random_conforming_trace(both.finite, random, 6);
    trace.resize(random.below(trace.size() + 1));
    ReferenceSystem machines(both.finite);
    for (const Event& event : trace) require(machines.perform(event), "the machines can do a conforming trace");
    Trace candidates;
    const auto consider = [&](const Event& event) {
      if (std::ranges::count(candidates, event) == 0) candidates.push_back(event);
    };
    for (const Transition& each : both.finite.transitions)
      consider(both.finite.event_of(EventKind::send, {each.id, {}}));
    for (std::size_t attempt = 0; attempt < 4 * both.finite.roles.size(); ++attempt) {
      const auto role = static_cast<RoleId>(attempt % both.finite.roles.size());
      std::ranges::for_each(offers_after(both.finite, trace, machines, role, random), consider);
    }
    const Cast cast = make_cast(both.symbolic);
    for (const Event& event : candidates) {
      const bool expected = machines.has_move(event);
      require(
          actor_does(*cast[event.actor()], both.to_symbolic(trace), both.to_symbolic({event}).front()) == expected,
          (expected ? "it does" : "it does not do") + shown(both.finite, {event}) + "after" +
              shown(both.finite, trace));
      tally.count(std::string(expected ? "does " : "refuses ") + std::string(name_of(event.kind)));
    }
  });
  tally.expect_at_least(
      {{"does send", 100}, {"refuses send", 100}, {"does receive", 100}, {"refuses receive", 100}});
}

TEST(DataActors, NeverFailAnImplementableProtocol) {
  Tally tally;
  for_all_data_protocols(150, [&](const ExpandedProtocol& both, Random& random) {
    if (find_finite_flaw(both.finite) || !reference_faults(both.finite).empty()) return;
    const CampaignResult result =
        run_campaign(both.symbolic, {.seed = random.below(max_seed), .runs = 12, .max_steps = 20});
    require(result.last.outcome.passed(), "every run passes " + reason_for(both.symbolic, result.last));
    tally.count("implementable");
  });
  tally.expect_at_least({{"implementable", 15}});
}

TEST(DataRuns, AreCutWhenAValueOutgrows64Bits) {
  for (const char* step : {"m(x: int{x = v}) from A to B; continue X [v * 1000];",
                           "m(x: int{x > v * v}) from A to B; continue X [x];"}) {
    const Protocol protocol =
        protocol_from(std::string("protocol T(role A, role B) { rec X [v<A>: int = 2] {") + step + "} }");
    const CampaignResult campaign = run_campaign(protocol, {.runs = 3, .strategy = Strategy::uniform});
    EXPECT_FALSE(campaign.last.outcome.failed()) << step;
    EXPECT_EQ(campaign.overflowed_runs, 3) << step;
    const RunResult live = run_live(protocol, {});
    EXPECT_TRUE(live.outcome.ending == Ending::overflow) << step;
  }
}

}  // namespace
}  // namespace parley::test
