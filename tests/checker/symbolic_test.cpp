#include <fmt/format.h>
#include <gmock/gmock.h>

#include <array>

#include "checker/check.hpp"
#include "checker/finite/finite.hpp"
#include "report/flaw.hpp"
#include "report/verdict.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"
#include "tests/support/random_trace.hpp"
#include "tests/support/reading.hpp"
#include "tests/support/reference.hpp"

namespace parley::test {
namespace {

using testing::HasSubstr;

/// "implementable", the violations, the open question, or the error.
std::string verdict_on(const Protocol& protocol, double seconds = 120) {
  return outcome([&] {
    const Verdict verdict = unless_ill_formed(protocol, decide(protocol, seconds));
    std::string text =
        verdict.result() == ResultKind::unknown ? "unknown: " + describe(protocol, *verdict.open) : "";
    for (const Violation& each : verdict.violations)
      text += fmt::format("{} {}; ", protocol.roles[each.role], name_of(each.condition));
    return text.empty() ? "implementable" : text;
  });
}

Protocol sprout(const std::string& transitions) {
  return protocol_from("Initial state: (0)\nInitial register assignments: b=0, c=0, d=0\n" + transitions +
                       "\nFinal states: (9)");
}

TEST(SymbolicChecker, AgreesWithTheFiniteCheckerOnTheExpansion) {
  Tally tally;
  for_all_data_protocols(150, [&](const ExpandedProtocol& both, Random&) {
    if (find_finite_flaw(both.finite)) {
      require(verdict_on(both.symbolic).starts_with("ill-formed"), "it is ill-formed");
      tally.count("ill-formed");
      return;
    }
    const Verdict verdict = decide(both.symbolic, 120);
    require(verdict.result() == decide(both.finite).result(), "the verdicts agree");
    Faults found;
    for (const Violation& violation : verdict.violations) {
      found.emplace(violation.role, violation.condition);
      const Trace witness = both.to_finite(violation.trace);
      require(
          machines_can_perform(both.finite, witness) && first_bad_index(both.finite, witness) == witness.size() - 1,
          "the machines can perform, and fail at the end of:" + shown(both.finite, witness));
      tally.count(std::string(name_of(violation.condition)));
    }
    require(found == reference_faults(both.finite), "the same roles and conditions fail");
    tally.count("implementable", found.empty());
  });
  tally.expect_at_least({{"ill-formed", 5},
                         {"implementable", 15},
                         {"send-coherence", 20},
                         {"receive-coherence", 5},
                         {"no-mixed-choice", 10}});
}

TEST(SymbolicChecker, AgreesWithItOnProductsAndCountingLoops) {
  Tally tally;
  for_all_everyday_protocols(30, [&](const ExpandedProtocol& both, Random&) {
    const Verdict verdict = decide(both.symbolic, 120);
    require(verdict.result() == decide(both.finite).result(), "the verdicts agree");
    for (const Violation& violation : verdict.violations) {
      const Trace witness = both.to_finite(violation.trace);
      require(machines_can_perform(both.finite, witness) && !conforms(both.finite, witness),
              "the machines can perform, and fail on:" + shown(both.finite, witness));
    }
    tally.count(verdict.violations.empty() ? "implementable" : "not implementable");
  });
  tally.expect_at_least({{"implementable", 5}, {"not implementable", 5}});
}

TEST(SymbolicChecker, GetsThroughUnseenCountingLoops) {
  // r may send at once if p skips the loop, so it must be able to send after every way into the loop.
  const std::array<std::array<const char*, 4>, 12> loops{{
      {"x>0", "c<b and c'=c+1", "c>=b", "implementable"},
      {"x>0", "c<b and c'=c+1000003", "c>=b", "implementable"},
      {"x>0", "b>0 and b'=b-5", "b<=0", "implementable"},
      {"x>0", "c<1000000000 and c'=c+1", "c>=1000000000", "implementable"},
      {"x>0", "c<b and c'=c+2 and b'=b+1", "c>=b", "implementable"},
      {"x>0", "c<b and c'=c+1 and d'=d+c", "c>=b", "implementable"},
      {"x>0 and x%3=0", "c!=b and c'=c+3", "c=b", "implementable"},
      {"x>0 and x%1000=0", "c!=b and c'=c+1000", "c=b", "implementable"},
      {"x>0", "c>=0 and c'=c+1", "c<0", "r send-coherence; "},
      {"x>0", "c<b and c'=c-2", "c>=b", "r send-coherence; "},
      {"x>0", "c!=b and c'=c+3", "c=b", "r send-coherence; "},
      {"x>0", "c<b and c'=c+2 and b'=b+2", "c>=b", "r send-coherence; "},
  }};
  for (const auto& [bound, round, exit, expected] : loops) {
    EXPECT_EQ(verdict_on(sprout(
                  fmt::format("(0) p->q:x{{x=0}} (2) (0) p->q:x{{{} and b'=x}} (1) (1) p->q:x{{x=0 and {}}} (1)"
                              "(1) p->q:x{{x=1 and {}}} (2) (2) r->p:x{{True}} (9)",
                              bound, round, exit))),
              expected)
        << round;
  }
  EXPECT_EQ(verdict_on(sprout("(0) p->q:x{x>0 and b'=x} (1) (1) p->q:x{x=0 and c<b and d'=0} (2)"
                              "(2) p->q:x{x=0 and d<10 and d'=d+1} (2) (2) p->q:x{x=1 and d>=10 and c'=c+1} (1)"
                              "(1) p->q:x{x=1 and c>=b} (3) (3) r->p:x{True} (9)")),
            "implementable");
}

TEST(SymbolicChecker, ShowsAFlawWithItsValues) {
  const std::vector<Row> rows{
      {"(0) p->q:x{b'=x} (1) (1) q->p:x{x<b and x>6 or b<7} (9)", "after: p -> q: (x=7)"},
      {"(0) p->q:x{x>=5} (9) (0) p->q:x{x<=5} (0)", "the message p -> q: (x=5) leads to two different states"},
      {"(0) p->q:x{x=1 and b'>x} (9)", "does not fix the next value"},
      {"(0) p->q:x{b'=x} (1) (1) p->q:x{b>=3} (9) (1) q->p:x{b<3} (9)", "two roles may send here"},
      {"(0) p->q:x{c<500 and c'=c+1} (0)", "c = 500"},
  };
  for (const auto& [input, expected] : rows) {
    EXPECT_THAT(verdict_on(sprout(input)), testing::AllOf(testing::StartsWith("ill-formed"), HasSubstr(expected)));
  }
  EXPECT_THAT(verdict_on(protocol_from("protocol T(role A, role B) { rec X [v<A>: (v: int{v < 2}) = 0] {"
                                       "m() from A to B; continue X [v + 1]; } }")),
              HasSubstr("breaks this invariant"));
}

TEST(SymbolicChecker, KeepsTheMeaningOfScribblesNames) {
  const std::vector<Row> rows{
      {"m(x: int) from A to B, C; r(y: int{y = x}) from B to A;", "implementable"},
      {"m(x: int) from A to B, C; r(y: int{y = x}) from C to A;", "implementable"},
      {"choice at A { m(x: int) from A to B; a(y: int{y > x}) from B to A; l() from A to B; }"
       "or { m(x: int) from A to B; a(y: int{y > x}) from B to A; r() from A to B; }",
       "implementable"},
      // After the choice, x is again the one that C has seen.
      {"m(x: int) from A to C; choice at A { m(x: int) from A to B; a(y: int{y = x}) from B to A; } r(z: int{z = "
       "x}) from C to A;",
       "implementable"},
      {"m(x: int) from A to C; m(x: int) from A to B; r(z: int{z = x}) from C to A;", "C send-coherence; "},
      // Merged, these two would lose the run with x = 0.
      {"rec X [v<A>: int = 0] { choice at A { m(x: int) from A to B; continue X [10 / x]; } or { m(x: int) from A "
       "to B; e() from A to B; } }",
       "ill-formed"},
  };
  for (const auto& [body, expected] : rows) {
    EXPECT_THAT(verdict_on(protocol_from("protocol T(role A, role B, role C) {" + body + "}")),
                testing::StartsWith(expected))
        << body;
  }
  EXPECT_THAT(reading_of("protocol T<type int>(role A, role B) { m(x: int{x > 0}) from A to B; }"),
              testing::StartsWith("unsupported"));
}

TEST(SymbolicChecker, SaysUnknownForWhatItCannotProve) {
  EXPECT_THAT(
      verdict_on(protocol_from("protocol T(role A, role B) { m(x: int, y: int, z: int{x*x*x + y*y*y + z*z*z = 33})"
                               " from A to B; }"),
                 1),
      testing::AllOf(testing::StartsWith("unknown"), HasSubstr("well-formed at test:1")));
}

}  // namespace
}  // namespace parley::test
