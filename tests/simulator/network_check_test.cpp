// The verdict on each network, against what the canonical machines really do there.
#include "checker/finite/finite.hpp"
#include "simulator/campaign.hpp"
#include "simulator/live.hpp"
#include "simulator/verify.hpp"
#include "tests/support/concurrent_case.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reference.hpp"
#include "tests/support/reference_concurrent.hpp"

#include <gtest/gtest.h>

#include <array>

namespace parley::test {
namespace {

using enum Network::Kind;

/// On `finite`, which is the protocol or its expansion.
void require_sound_witness(const Protocol& finite, const Trace& trace, Condition condition) {
  const std::string witness = "the witness of " + std::string(name_of(condition)) + " on " +
                              name_of(finite.network.kind) + ":" + shown(finite, trace);
  require(machines_can_perform(finite, trace), "the machines can perform " + witness);
  require(first_bad_index(finite, trace) == trace.size() - 1, "the last event is the first bad one of " + witness);
}

void require_failure_when_run(const Protocol& protocol, const Violation& violation) {
  const Ending expected = violation.condition == Condition::deadlock ? Ending::deadlock : Ending::violation;
  for (const RunResult& run :
       {run_live(protocol, {.threads = 2, .script = violation.trace}), perform(protocol, violation.trace)})
    require(
        run.outcome.ending == expected && run.trace == violation.trace,
        "on " + name_of(protocol.network.kind) + " a run fails at the end of:" + shown(protocol, violation.trace));
}

void count_differences(Tally& tally, const std::array<bool, 3>& passes) {
  for (std::size_t a = 0; a < passes.size(); ++a) {
    for (std::size_t b = 0; b < passes.size(); ++b)
      tally.count(network_names()[a] + " but not " + network_names()[b], passes[a] && !passes[b]);
  }
}

TEST(NetworkCheck, AgreesWithAnExplorationOfTheMachines) {
  Tally tally;
  for_all_protocols(700, [&](const Protocol& plain, Random&) {
    std::array<bool, 3> passes{};
    for (const Network::Kind kind : {fifo, mailbox, unordered}) {
      const Protocol protocol = plain.on({.kind = kind});
      const Verdict verdict = verify(protocol);
      require(!verdict.open, "a verdict");
      require(decide_finite(protocol, Deadline::never(), {0, 0}).result() == verdict.result(),
              "the SAT solver agrees on " + name_of(kind));
      for (const Violation& violation : verdict.violations) {
        require_sound_witness(protocol, violation.trace, violation.condition);
        tally.count(name_of(kind) + " " + std::string(name_of(violation.condition)));
      }
      passes[static_cast<std::size_t>(kind)] = verdict.violations.empty();
      if (!verdict.violations.empty()) {
        require_failure_when_run(protocol, verdict.violations.front());
        continue;
      }
      const Exploration exploration = explore_machines(protocol, 14, 300);
      require(!exploration.goes_wrong, "the machines keep to the protocol on " + name_of(kind));
      require(run_campaign(protocol, {.runs = 10, .max_steps = 40}).last.outcome.passed(),
              "runs pass on " + name_of(kind));
      tally.count(name_of(kind) + " explored to the end", exploration.is_whole);
    }
    count_differences(tally, passes);
  });
  tally.expect_at_least({{"fifo but not mailbox", 20},
                         {"mailbox but not fifo", 1},
                         {"fifo but not unordered", 20},
                         {"mailbox but not unordered", 20},
                         {"unordered but not mailbox", 5},
                         {"mailbox mailbox-race", 100},
                         {"unordered receive-coherence", 100},
                         {"mailbox explored to the end", 10},
                         {"unordered explored to the end", 10}});
}

TEST(NetworkCheck, WithGuardsAgreesWithTheExpansion) {
  Tally tally;
  for_all_data_protocols(90, [&](const ExpandedProtocol& both, Random&) {
    if (find_finite_flaw(both.finite)) return;
    for (const Network::Kind kind : {mailbox, unordered}) {
      const Protocol symbolic = both.symbolic.on({.kind = kind});
      const Protocol finite = both.finite.on({.kind = kind});
      const Verdict verdict = verify(symbolic, 120);
      require(verdict.result() == verify(finite).result(), "the verdicts agree on " + name_of(kind));
      for (const Violation& violation : verdict.violations) {
        require_sound_witness(finite, both.to_finite(violation.trace), violation.condition);
        tally.count(name_of(kind) + " " + std::string(name_of(violation.condition)));
      }
      if (verdict.violations.empty())
        require(run_campaign(symbolic, {.runs = 4, .max_steps = 10}).last.outcome.passed(),
                "runs pass on " + name_of(kind));
      else
        require_failure_when_run(symbolic, verdict.violations.front());
      tally.count(name_of(kind) + " implementable", verdict.violations.empty());
    }
  });
  tally.expect_at_least({{"mailbox mailbox-race", 10},
                         {"unordered receive-coherence", 10},
                         {"mailbox implementable", 5},
                         {"unordered implementable", 3}});
}

TEST(NetworkCheck, WithBlocksAndTimeOutsAgreesWithTheListing) {
  Tally tally;
  for_all_trees(300, random_tree, [&](const Tree& tree, const Protocol& plain, Random&) {
    const Listing listing(tree);
    std::array<bool, 3> passes{reference_verdict(listing) == "implementable"};
    for (const Network::Kind kind : {mailbox, unordered}) {
      const Protocol protocol = plain.on({.kind = kind});
      const Verdict verdict = verify(protocol);
      const std::string expected = reference_verdict(listing, kind);
      passes[static_cast<std::size_t>(kind)] = expected == "implementable";
      require(verdict.result() ==
                  (expected == "implementable" ? ResultKind::implementable : ResultKind::not_implementable),
              expected + " on " + name_of(kind) + ", not " + std::string(name_of(verdict.result())));
      for (const Violation& violation : verdict.violations) require_failure_when_run(protocol, violation);
    }
    count_differences(tally, passes);
  });
  tally.expect_at_least(
      {{"fifo but not mailbox", 10}, {"fifo but not unordered", 1}, {"unordered but not fifo", 3}});
}

TEST(NetworkCheck, TakesOtherValuesForAnotherMessage) {
  const std::pair<const char*, bool> cases[] = {
      {"m() from A to B; m() from A to B;", true},
      {"m(int) from A to B; m(int) from A to B;", false},
      {"m(List<Item>) from A to B; m(List<Item>) from A to B;", false},
      {"m(int) from A to B; ok() from B to A; m(int) from A to B;", true},
      {"rec X { m(bool) from A to B; continue X; }", false},
      {"m(x: int) from A to B; m(y: int{y == x}) from A to B;", true},
      {"m(x: int{x == 1}, string) from A to B; m(y: int{y == 1}, string) from A to B;", false},
      {"m(x: string{len(x) == 1}) from A to B; m(y: string{len(y) == 1}) from A to B;", false},
      {"rec X [n<A>: int = 0] { m(k: int{k == n}, Blob) from A to B; continue X [n + 1]; }", true},
      {"par { m(int) from A to B; m(int) from A to B; } and { x() from B to A; }", false},
      {"par { m(int) from A to B; ok() from B to A; m(int) from A to B; } and { x(int) from A to B; }", true},
  };
  for (const auto& [body, passes] : cases) {
    SCOPED_TRACE(body);
    const Protocol protocol =
        protocol_from("protocol T(role A, role B) {" + std::string(body) + "}").on({.kind = unordered});
    const Verdict verdict = verify(protocol);
    EXPECT_EQ(verdict.result(), passes ? ResultKind::implementable : ResultKind::not_implementable);
    for (const Violation& violation : verdict.violations)
      EXPECT_NO_THROW(require_failure_when_run(protocol, violation));
    for (const Strategy strategy : {Strategy::mixed, Strategy::exhaustive})
      EXPECT_EQ(run_campaign(protocol, {.runs = 300, .max_steps = 12, .strategy = strategy}).last.outcome.failed(),
                !passes);
  }
}

TEST(NetworkCheck, SaysThatARoleHoldsBackOnlyIfAMailboxBreaksTheProtocol) {
  Tally tally;
  const auto require_true_note = [&](const Protocol& protocol, bool misses_none) {
    if (verify(protocol).result() != ResultKind::implementable) return;
    const bool is_broken = verify(protocol.on({.kind = mailbox})).result() == ResultKind::not_implementable;
    const bool is_noted = role_that_holds_back(protocol).has_value();
    require(is_noted ? is_broken : !is_broken || !misses_none, "the note fits the verdict on a mailbox");
    tally.count(std::string(is_noted ? "noted" : "not noted") + (misses_none ? "" : " with data"));
  };
  for_all_protocols(300, [&](const Protocol& protocol, Random&) { require_true_note(protocol, true); });
  for_all_data_protocols(40,
                         [&](const ExpandedProtocol& both, Random&) { require_true_note(both.symbolic, false); });
  tally.expect_at_least({{"noted", 10}, {"not noted", 10}, {"not noted with data", 1}});
}

}  // namespace
}  // namespace parley::test
