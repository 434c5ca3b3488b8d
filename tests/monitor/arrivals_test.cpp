// The monitor under arrivals, against a search over all ways to insert the receives.
#include "checker/finite/finite.hpp"
#include "monitor/monitor.hpp"
#include "simulator/campaign.hpp"
#include "simulator/node_referee.hpp"
#include "simulator/simulation.hpp"
#include "tests/support/concurrent_case.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/monitor_agreement.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/reference_concurrent.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <functional>

namespace parley::test {
namespace {

constexpr Network by_arrivals{.arrivals = true};

/// The same sends, with each arrival at any time after its send, mostly early, and some never.
template <typename Item>
std::vector<Item> with_other_arrivals(const std::vector<Item>& events, Random& random) {
  std::vector<Item> made;
  std::vector<Item> in_flight;
  const std::size_t laziness = 2 + random.below(8);
  const auto let_some_arrive = [&] {
    while (!in_flight.empty() && !random.one_in(laziness)) {
      const Item& any = in_flight[random.below(in_flight.size())];
      const auto oldest = std::ranges::find_if(
          in_flight, [&](const Item& each) { return each.from == any.from && each.to == any.to; });
      made.emplace_back(*oldest).kind = EventKind::receive;
      in_flight.erase(oldest);
    }
  };
  for (const Item& event : events) {
    if (event.kind == EventKind::timeout && random.one_in(2)) made.push_back(event);
    if (event.kind != EventKind::send) continue;
    made.push_back(in_flight.emplace_back(event));
    let_some_arrive();
  }
  return made;
}

void require_agreement(const Protocol& plain, const Trace& trace, const PrefixJudge& fits, Random& random,
                       Tally& tally) {
  const Ending expected = require_monitor_to_agree(plain.on(by_arrivals), trace, fits, random, tally);
  tally.count("only by arrivals", expected != Ending::violation && monitor_trace(plain, trace).outcome.failed());
}

auto judge_of(const Protocol& finite, const Trace& trace) {
  return [&](std::size_t length, bool complete) {
    return conforms_by_arrivals(finite, {trace.begin(), trace.begin() + static_cast<std::ptrdiff_t>(length)},
                                complete);
  };
}

TEST(ArrivalsMonitor, AgreesWithTheSearch) {
  Tally tally;
  for_all_protocols(500, [&](const Protocol& protocol, Random& random) {
    const Trace shuffled = with_other_arrivals(random_conforming_trace(protocol, random, 8), random);
    for (const Trace& trace : {shuffled, damaged(protocol, random, shuffled),
                               with_other_arrivals(random_machine_trace(protocol, random, 14), random)})
      require_agreement(protocol, trace, judge_of(protocol, trace), random, tally);
  });
  tally.expect_at_least({{"violation", 300}, {"finished", 50}, {"incomplete", 100}, {"only by arrivals", 50}});
}

TEST(ArrivalsMonitor, WithGuardsAgreesWithTheSearchOnTheExpansion) {
  Tally tally;
  for_all_data_protocols(100, [&](const ExpandedProtocol& both, Random& random) {
    if (find_finite_flaw(both.finite)) return;
    const Trace trace = with_other_arrivals(random_machine_trace(both.finite, random, 12), random);
    require_agreement(both.symbolic, both.to_symbolic(trace), judge_of(both.finite, trace), random, tally);
  });
  tally.expect_at_least({{"violation", 10}, {"finished", 3}, {"incomplete", 10}});
}

void require_agreement_with_listing(const Listing& listing, const Protocol& protocol, Random& random,
                                    Tally& tally) {
  Acts acts = with_other_arrivals(random_walk(listing, random, Walk::unchecked), random);
  const auto fits = [&](std::size_t length, bool complete) {
    const Acts prefix(acts.begin(), acts.begin() + static_cast<std::ptrdiff_t>(length));
    Listing::Runs runs = Listing::Runs().set();
    for (RoleId role = 0; role < static_cast<RoleId>(listing.roles()); ++role)
      runs &= runs_by_arrivals(listing, prefix, role, complete);
    return runs.any() && (!complete || std::ranges::count(prefix, EventKind::send, &Act::kind) ==
                                           std::ranges::count(prefix, EventKind::receive, &Act::kind));
  };
  require_agreement(protocol, trace_of(protocol, acts), fits, random, tally);
}

TEST(ArrivalsMonitor, WithBlocksAndTimeOutsAgreesWithTheListing) {
  Tally tally;
  for_all_trees(400, random_tree, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    for (int i = 0; i < 4; ++i) require_agreement_with_listing(listing, protocol, random, tally);
  });
  for_all_guarded_trees(80, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Listing listing(tree);
    for (int i = 0; i < 3 && !listing.breaks_an_assertion(); ++i)
      require_agreement_with_listing(listing, protocol, random, tally);
  });
  tally.expect_at_least({{"violation", 200}, {"finished", 200}, {"incomplete", 100}, {"only by arrivals", 200}});
}

// Loops have no listing. What is inferred along the way must not change the verdict of a search of the whole trace.
TEST(ArrivalsMonitor, InfersNothingThatALaterEventContradicts) {
  Tally tally;
  for_all_trees(300, random_looping_tree, [&](const Tree&, const Protocol& plain, Random& random) {
    const Protocol protocol = plain.on(by_arrivals);

    Simulation simulation(plain, make_cast(plain));
    const std::unique_ptr<Scheduler> scheduler = make_uniform_scheduler();
    scheduler->begin(random.next());
    RandomChooser chooser(random.next());
    Schedule schedule;
    simulation.run(0, *scheduler, chooser, 50, &schedule);
    const Trace trace = with_other_arrivals(schedule.trace(), random);
    const auto fits = [&](std::size_t length, bool complete) {
      MonitorWorkspace workspace(protocol);
      ConcurrentMatcher matcher(workspace);
      matcher.restart();
      const std::span<const Event> prefix(trace.data(), length);
      return std::ranges::all_of(prefix, [&](const Event& event) { return matcher.feed(event); }) &&
             matcher.backlog_fits() &&
             (!complete ||
              (matcher.can_rest(no_role) && std::ranges::count(prefix, EventKind::send, &Event::kind) ==
                                                std::ranges::count(prefix, EventKind::receive, &Event::kind)));
    };
    require_agreement(plain, trace, fits, random, tally);
  });
  tally.expect_at_least({{"violation", 50}, {"incomplete", 30}});
}

TEST(ArrivalsMonitor, KeepsLittleOfALongTraceWithTimeOuts) {
  const std::string quorum =
      "par foreach B[I:1,9] { put() from A to B[I]; try { ack(ok: bool) from B[I] to A; } timeout at A { } }"
      "choice at A { done() from A to B[1,9]; @'count(ok) > 4' } or { failed() from A to B[1,9]; @'count(ok) <= 4' "
      "}";
  const std::string retry =
      "ask() from A to B; try { reply(x: int) from B to A; use(y: int{y == x}) from A to B; } timeout at A { }";
  for (const std::string& body : {"rec X { " + quorum + " continue X; }", "rec X { " + retry + " continue X; }",
                                  "par { rec X { " + retry +
                                      " continue X; } } and { rec Y { tick() from A to C; try { tock() from C to "
                                      "A; } timeout at A { } continue Y; } }"}) {
    const Protocol protocol = protocol_from("protocol T(role A, role B, role C) { " + body + " }").on(by_arrivals);
    Simulation simulation(protocol, make_cast(protocol));
    const std::unique_ptr<Scheduler> scheduler = make_patient_scheduler(make_uniform_scheduler());
    scheduler->begin(3);
    RandomChooser chooser;
    Schedule schedule;
    ASSERT_EQ(simulation.run(0, *scheduler, chooser, 6'000, &schedule).outcome.ending, Ending::step_limit) << body;
    MonitorWorkspace workspace(protocol);
    Monitor monitor(workspace);
    std::int64_t in_flight = 0;
    for (const Event& event : schedule.trace()) {
      in_flight += for_kind(event.kind, 1, -1, 0);
      if (event.kind != EventKind::timeout) monitor.observe(event);
    }
    EXPECT_TRUE(monitor.settle()) << body;
    EXPECT_LT(monitor.matcher().backlog(), 100 + 6 * in_flight) << body;
  }
}

TEST(ArrivalsMonitor, BreaksAnAssertionOnlyIfEveryRunDoes) {
  const Protocol protocol = protocol_from(R"(protocol T(role A, role W) {
      foreach W[I:1,2] { try { m(x: int) from W[I] to A; } timeout at A { } }
      sum(s: int{s == sum(x)}) from A to W[1]; assert 'count(x) < 2'; })")
                                .on(by_arrivals);
  const auto ending_for = [&](std::int64_t first, std::int64_t second, std::int64_t sum) {
    Trace trace;
    for (const Transition& step : protocol.transitions) {
      if (step.times_out()) continue;
      const Values values{step.sender == 0 ? sum : step.sender == 1 ? first : second};
      for (const EventKind kind : {EventKind::send, EventKind::receive})
        trace.push_back(protocol.event_of(kind, {step.id, values}));
    }
    return monitor_trace(protocol, trace).outcome.ending;
  };
  EXPECT_EQ(ending_for(1, 2, 2), Ending::finished);
  EXPECT_EQ(ending_for(0, 2, 2), Ending::finished);
  EXPECT_EQ(ending_for(1, 2, 3), Ending::assertion);
  EXPECT_EQ(ending_for(1, 2, 4), Ending::violation);
}

TEST(ArrivalsRuns, PassForWhatIsImplementable) {
  Tally tally;
  for_all_trees(300, random_tree, [&](const Tree& tree, const Protocol& plain, Random& random) {
    if (reference_verdict(Listing(tree)) != "implementable") return;
    const Protocol protocol = plain.on(by_arrivals);
    const CampaignResult campaign =
        run_campaign(protocol, {.seed = random.below(1000), .runs = 30, .max_steps = 4 + random.below(30)});
    require(campaign.last.outcome.passed(), "a pass, not " + std::string(name_of(campaign.last.outcome.ending)) +
                                                " after:" + shown(protocol, campaign.last.trace));
    tally.count("with time-outs", protocol.has_timeouts);
  });
  tally.expect_at_least({{"with time-outs", 30}});
}

/// The runs in which `sender`, from that history on, can make `sends` its next to their receiver.
Listing::Runs runs_sending(const Listing& listing, RoleId sender, std::size_t history, std::span<const Act> sends) {
  const Listing::History& here = listing.histories(sender)[history];
  if (sends.empty()) return here.begins;
  Listing::Runs runs;
  for (const auto& [act, next] : here.next) {
    if (act.kind != EventKind::send || act.to != sends.front().to)
      runs |= runs_sending(listing, sender, next, sends);
    else if (act.label == sends.front().label)
      runs |= runs_sending(listing, sender, next, sends.subspan(1));
  }
  return runs;
}

bool fits_alone(const Listing& listing, const Acts& own, RoleId role, bool complete) {
  Listing::Runs runs = runs_by_arrivals(listing, own, role, complete);
  for (RoleId sender = 0; sender < static_cast<RoleId>(listing.roles()); ++sender) {
    Acts arrivals = own;
    std::erase_if(arrivals, [&](const Act& act) { return act.kind != EventKind::receive || act.from != sender; });
    runs &= runs_sending(listing, sender, 0, arrivals);
  }
  return runs.any();
}

/// The runs in which `sender`, from that history on, can make the arrivals in `own` from `next` on. Before each, it
/// takes from the owner only what that has sent by then.
Listing::Runs runs_answering(const Listing& listing, RoleId sender, std::size_t history, const Acts& own,
                             std::size_t next, const Acts& taken) {
  while (next < own.size() && (own[next].kind != EventKind::receive || own[next].from != sender)) ++next;
  const Listing::History& here = listing.histories(sender)[history];
  if (next == own.size()) return here.begins;
  Listing::Runs runs;
  for (const auto& [act, after] : here.next) {
    Acts more = taken;
    const bool is_answer = act.kind == EventKind::send && act.to == own[next].to;
    if (is_answer && act.label != own[next].label) continue;
    if (act.kind != EventKind::send && act.from == own[next].to) {
      const Act& question = more.emplace_back(Act{EventKind::send, act.from, act.to, act.label});
      const std::span before = std::span(own).first(next);
      if (act.kind == EventKind::receive &&
          (std::ranges::count(more, question) > std::ranges::count(before, question) ||
           std::ssize(more) > std::ranges::count(before, sender, &Act::to)))
        continue;
    }
    runs |= runs_answering(listing, sender, after, own, next + (is_answer ? 1 : 0), more);
  }
  return runs;
}

TEST(ArrivalsMonitor, InOneRolesLogNoAnswerComesBeforeItsQuestion) {
  Tally tally;
  for_all_trees(600, random_tree, [&](const Tree& tree, const Protocol& plain, Random& random) {
    const Listing listing(tree);

    const auto role = static_cast<RoleId>(random.below(tree.roles));
    std::vector<bool> seen(tree.roles);
    seen[role] = true;
    Acts own = with_other_arrivals(random_walk(listing, random, Walk::conforming), random);
    std::erase_if(own, [&](const Act& act) { return act.actor() != role || act.kind == EventKind::timeout; });
    const auto fits = [&](const Acts& acts) {
      Listing::Runs runs = runs_by_arrivals(listing, acts, role, false);
      for (RoleId sender = 0; sender < static_cast<RoleId>(tree.roles); ++sender)
        runs &= runs_answering(listing, sender, 0, acts, 0, {});
      return runs.any();
    };
    // An arrival moves ahead of its role's sends.
    for (std::size_t at = 1; at < own.size(); ++at) {
      if (own[at].kind == EventKind::receive && own[at - 1].kind == EventKind::send && random.one_in(2))
        std::swap(own[at - 1], own[at]);
    }
    const RunResult result = monitor_trace(plain.on(by_arrivals).seen_with({.roles = seen}), trace_of(plain, own));
    require(result.outcome.passed() == fits(own), fmt::format("passing is {} for:{}", fits(own), shown(own)));
    tally.count(fits(own) ? "good" : "too early");
  });
  tally.expect_at_least({{"good", 200}, {"too early", 30}});
}

TEST(ArrivalsReferee, ObjectsToExactlyTheSendsThatNoPartOfItsRoleHas) {
  Tally tally;
  for_all_trees(400, random_tree, [&](const Tree& tree, const Protocol& plain, Random& random) {
    const Listing listing(tree);
    if (reference_verdict(listing) != "implementable") return;
    const Protocol protocol = plain.on(by_arrivals);
    const Acts good = random_walk(listing, random, Walk::conforming);
    const Acts acts = with_other_arrivals(good, random);
    for (RoleId role = 0; role < static_cast<RoleId>(tree.roles); ++role) {
      const std::unique_ptr<Referee> referee = make_referee(protocol, role);
      Acts own;
      bool fits = true;
      for (const Act& act : acts) {
        if (act.actor() != role || !fits) continue;
        own.push_back(act);
        fits = fits_alone(listing, own, role, false);
        require((referee->objection(event_of(protocol, act)) || referee->last_objection()) != fits,
                "the same verdict on:" + shown(own));
      }
      tally.count(fits ? "good" : "bad");
      if (fits && fits_alone(listing, own, role, true) &&
          std::ranges::count(acts, role, &Act::to) - std::ranges::count(own, EventKind::timeout, &Act::kind) ==
              2 * std::ranges::count(own, EventKind::receive, &Act::kind)) {
        require(referee->duty(Inbox(tree.roles)) == Duty::none, "nothing is owed after:" + shown(own));
        tally.count("at rest");
      }
    }
  });
  tally.expect_at_least({{"good", 200}, {"bad", 30}, {"at rest", 100}});
}

}  // namespace
}  // namespace parley::test
