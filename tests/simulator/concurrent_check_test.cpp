#include "checker/warnings.hpp"
#include "simulator/campaign.hpp"
#include "simulator/exhaustive/state_search.hpp"
#include "simulator/live.hpp"
#include "simulator/verify.hpp"
#include "tests/support/concurrent_case.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"

#include <gtest/gtest.h>

namespace parley::test {
namespace {

using Kind = Statement::Kind;

/// "AaB" is `a() from A to B`.
Statement message(std::string_view text) {
  return {.send = {.from = static_cast<RoleId>(text[0] - 'A'),
                   .to = static_cast<RoleId>(text[2] - 'A'),
                   .label = text[1]}};
}
Statement choice(const Body& one, const Body& other) { return {Kind::choice, {one, other}}; }
Statement par(const Body& one, const Body& other) { return {Kind::par, {one, other}}; }
Statement attempt(const Body& body, const Body& handler) { return {Kind::attempt, {body, handler}}; }

std::string name(ResultKind result) { return std::string(name_of(result)); }

void require_failure_when_run(const Protocol& protocol, const Violation& violation) {
  const bool is_deadlock = violation.condition == Condition::deadlock;
  const Ending expected = is_deadlock ? Ending::deadlock : Ending::violation;
  const RunResult run = run_live(protocol, {.script = violation.trace});
  const std::string witness = shown(protocol, violation.trace);
  require(run.outcome.ending == expected, std::string(name_of(expected)) + ", not " +
                                              std::string(name_of(run.outcome.ending)) +
                                              ", from a live run of:" + witness);
  require(run.index == violation.trace.size() - (is_deadlock ? 0 : 1), "a live run fails at the end of:" + witness);
}

void require_sound_witness(const Listing& listing, const Protocol& protocol, const Violation& violation) {
  const Acts acts = acts_of(protocol, violation.trace);
  const std::string witness = "the witness of " + std::string(name_of(violation.condition)) + ":" + shown(acts);
  const std::optional<Execution> end = after(listing, acts);
  require(end.has_value(), "the machines can perform " + witness);
  if (violation.condition == Condition::deadlock)
    require(end->conforms() && end->is_deadlocked(), "a conforming deadlock after " + witness);
  else
    require(first_bad_index(listing, acts) == acts.size() - 1, "the last event is the first bad one of " + witness);
  require_failure_when_run(protocol, violation);
}

/// Returns the verdict of the reference.
std::string require_agreement(const Tree& tree, const Protocol& protocol, Tally& tally) {
  const Listing listing(tree);
  std::string expected = reference_verdict(listing);
  const Verdict verdict = verify(protocol);
  require(
      verdict.result() == (expected == "implementable" ? ResultKind::implementable : ResultKind::not_implementable),
      expected + ", not " + name(verdict.result()));
  for (const Violation& violation : verdict.violations) {
    require_sound_witness(listing, protocol, violation);
    tally.count("witness-of-" + std::string(name_of(violation.condition)));
  }
  return expected;
}

/// Where there is no listing, the verdict is held to runs.
void require_support_from_runs(const Protocol& protocol, const Verdict& verdict, const CampaignOptions& options) {
  for (const Violation& violation : verdict.violations) require_failure_when_run(protocol, violation);
  if (verdict.result() != ResultKind::implementable) return;
  const RunResult last = run_campaign(protocol, options).last;
  require(last.outcome.passed(), "every run of an implementable protocol passes, but there is " +
                                     std::string(name_of(last.outcome.ending)) +
                                     " after:" + shown(protocol, last.trace));
}

TEST(ConcurrentCheck, AndTheReferenceGiveModelLabelledVerdicts) {
  const auto m = message;
  const std::pair<Body, std::string> cases[] = {
      {{par({m("AaB")}, {m("BbA")})}, "implementable"},
      {{par({m("AaB"), m("BaA")}, {m("AbB"), m("BbA")})}, "implementable"},
      // C learns of the block from whichever message comes first.
      {{choice({m("AaB"), par({m("AaC")}, {m("BaC")})}, {m("AbB"), m("AbC")})}, "implementable"},
      // Here `a` from B does not tell C which branch it is in.
      {{choice({m("AaB"), par({m("AaC"), m("CaD")}, {m("BaC")})}, {m("AbB"), m("BaC"), m("CbD")})}, "violation"},
      {{choice({par({m("AaB")}, {m("AaC")})}, {m("AbB"), m("AbC")})}, "implementable"},
      {{choice({par({m("AaB")}, {m("AaC")})}, {m("AbB"), m("CbB")})}, "violation"},
      // A sends a then b, and B sends b then a, so each message that C awaits is behind one of the other branch.
      {{par({m("BaC"), m("AaC")}, {m("AbC"), m("BbC")})}, "deadlock"},
      {{par({m("AaC"), m("BaC")}, {m("AbC"), m("BbC")})}, "implementable"},
      {{attempt({m("AaB")}, {}), m("AbB")}, "implementable"},
      {{attempt({m("AaB"), m("BaA")}, {m("BbA")})}, "implementable"},
      // A does not learn whether its message was taken.
      {{attempt({m("AaB"), m("AbB")}, {})}, "violation"},
      {{attempt({m("AaB"), m("BaC")}, {m("CaB")})}, "violation"},
      // After giving up, B does not know what A chose.
      {{choice({attempt({m("AaB")}, {m("BaA")})}, {attempt({m("AbB")}, {m("BbA")})})}, "violation"},
      {{attempt({choice({m("AaB"), m("BaA")}, {m("AbB"), m("BbA")})}, {m("BcA")})}, "implementable"},
      // B may give up although A chose the message that must be taken.
      {{choice({attempt({m("AaB")}, {})}, {m("AbB")})}, "violation"},
      {{par({attempt({m("AaC")}, {})}, {attempt({m("BaC")}, {})}), m("CaD")}, "implementable"},
  };
  for (const auto& [body, expected] : cases) {
    const Tree tree{.body = body};
    SCOPED_TRACE(text_of(tree));
    ASSERT_TRUE(is_well_formed(body));
    Tally unused;
    EXPECT_NO_THROW(EXPECT_EQ(require_agreement(tree, protocol_from(text_of(tree)), unused), expected));
  }
}

TEST(ConcurrentCheck, AgreesWithTheReferenceAndGivesWitnessesThatRun) {
  Tally tally;
  for_all_trees(600, random_tree, [&](const Tree& tree, const Protocol& protocol, Random&) {
    const std::string verdict = require_agreement(tree, protocol, tally);
    tally.count(verdict);
    count_shapes(tally, tree, verdict == "implementable" ? "good-" : "bad-");
  });
  tally.expect_at_least({{"implementable", 200},
                         {"violation", 150},
                         {"deadlock", 10},
                         {"witness-of-deadlock", 10},
                         {"witness-of-send-coherence", 30},
                         {"witness-of-receive-coherence", 3},
                         {"witness-of-no-mixed-choice", 30},
                         {"good-shared-channel", 50},
                         {"good-nested-par", 10},
                         {"good-three-branches", 10},
                         {"good-par-opens-choice", 10},
                         {"bad-par-opens-choice", 10},
                         {"good-try-in-par", 10},
                         {"bad-try-in-par", 10},
                         {"good-try-of-choice", 5},
                         {"bad-try-opens-choice", 10},
                         {"bad-par-in-try", 5}});
}

TEST(ConcurrentCheck, AgreesWithRunsOfProtocolsThatLoop) {
  Tally tally;
  for_all_trees(150, random_looping_tree, [&](const Tree& tree, const Protocol& protocol, Random& random) {
    const Verdict verdict = verify(protocol, 0.25);
    require(!verdict.flaw, "the protocol is well-formed");
    require_support_from_runs(protocol, verdict, {.seed = random.below(max_seed), .runs = 200, .max_steps = 60});
    tally.count(name(verdict.result()));
    if (verdict.result() == ResultKind::implementable) count_shapes(tally, tree, "good-");
  });
  tally.expect_at_least({{"implementable", 30},
                         {"not-implementable", 30},
                         {"good-loop-in-par", 10},
                         {"good-par-in-loop", 3},
                         {"good-try", 10},
                         {"good-shared-channel", 3}});
}

// A proof is never held to runs by `verify` itself, and the search sees more than a campaign does.
TEST(ConcurrentCheck, ProvesNothingThatTheSearchOfStatesRefutes) {
  Tally tally;
  for_all_trees(300, random_looping_tree, [&](const Tree& tree, const Protocol& protocol, Random&) {
    if (protocol.blocks.empty() || decide(protocol).result() != ResultKind::implementable) return;
    const StateSearch search = search_states(protocol, 1'000, Deadline::never());
    require(!search.fault, "no fault, but there is:" + shown(protocol, search.fault.value_or(Trace())));
    tally.count("searched-to-the-end", search.is_finished);
    count_shapes(tally, tree);
  });
  tally.expect_at_least(
      {{"searched-to-the-end", 5}, {"loop-in-par", 20}, {"par-in-loop", 5}, {"shared-channel", 5}});
}

TEST(ConcurrentCheck, AgreesWithTheReferenceUnderGuards) {
  Tally tally;
  for_all_guarded_trees(60, [&](const Tree& tree, const Protocol& protocol, Random&) {
    const Listing listing(tree);
    const Verdict verdict = verify(protocol, 4);
    const ResultKind expected = listing.breaks_an_assertion()                   ? ResultKind::fail
                                : reference_verdict(listing) == "implementable" ? ResultKind::implementable
                                                                                : ResultKind::not_implementable;
    const bool may_be_open = !protocol.blocks.empty() && expected != ResultKind::fail;
    require(verdict.result() == expected || (may_be_open && verdict.result() == ResultKind::unknown),
            name(expected) + ", not " + name(verdict.result()));
    for (const Violation& violation : verdict.violations) require_sound_witness(listing, protocol, violation);
    if (verdict.failure)
      require(perform(protocol, verdict.failure->trace).outcome.ending == Ending::assertion,
              "the run gets to the assertion");
    tally.count(name(verdict.result()));
    if (verdict.result() == ResultKind::implementable) count_shapes(tally, tree, "good-");
  });
  tally.expect_at_least(
      {{"implementable", 8}, {"not-implementable", 8}, {"fail", 1}, {"good-par", 4}, {"good-try", 2}});
}

TEST(ConcurrentCheck, WarnsOfExactlyTheMessagesThatNoRunSends) {
  Tally tally;
  for_all_guarded_trees(150, [&](const Tree& tree, const Protocol& protocol, Random&) {
    const std::size_t unsent = all_of_kind(tree.body, Kind::message).size() - Listing(tree).messages_sent();
    const std::size_t warned = find_warnings(protocol).size();
    require(warned == unsent, std::to_string(unsent) + " warnings, not " + std::to_string(warned));
    tally.count(unsent > 0 ? "some" : "none");
  });
  tally.expect_at_least({{"some", 1}, {"none", 50}});
}

}  // namespace
}  // namespace parley::test
