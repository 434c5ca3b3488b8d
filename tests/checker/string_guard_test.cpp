#include <fmt/format.h>
#include <gmock/gmock.h>

#include "checker/check.hpp"
#include "monitor/monitor.hpp"
#include "protocol/guard/guard.hpp"
#include "report/reasons.hpp"
#include "simulator/campaign.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_protocol.hpp"

namespace parley::test {
namespace {

std::string random_condition(Random& random, int depth) {
  const std::vector<std::string> atoms{R"x(matches(s, "a*"))x",
                                       R"x(matches(s, "(ab)+"))x",
                                       R"x(matches(s, "b|ba"))x",
                                       R"x(matches(s, ".*b"))x",
                                       "len(s) = 2",
                                       "len(s) > 2",
                                       "len(s) % 2 = 1",
                                       R"(s = "ab")",
                                       R"(s = "")"};
  if (depth == 0) return atoms[random.below(atoms.size())];
  const std::string first = (random.one_in(3) ? "not (" : "(") + random_condition(random, depth - 1) + ")";
  return random.one_in(3)
             ? first
             : first + (random.one_in(2) ? " && (" : " || (") + random_condition(random, depth - 1) + ")";
}

/// C does not see A's choice. It may send `first` or `second` of the strings that pass `domain`, all of which are
/// short.
TEST(StringGuards, AreDecidedAsByListingAllStrings) {
  Tally tally;
  for_all(40, [&](const Case& made) {
    Random random(made.seed);
    const std::string first = random_condition(random, 1);
    const std::string second =
        random.one_in(3) ? "(" + first + ") || (" + random_condition(random, 2) + ")" : random_condition(random, 1);
    const auto branch = [](const char* label, const std::string& condition) {
      return fmt::format(
          R"x({{ {}() from A to B; m(s: string{{matches(s, "[ab]{{0,3}}") && ({})}}) from C to B; }})x", label,
          condition);
    };
    const std::string text = "protocol P(role A, role B, role C) { choice at A " + branch("l", first) + " or " +
                             branch("r", second) + " }";
    const Protocol protocol = protocol_from(text);
    std::vector<std::set<std::string>> allowed;
    for (const Transition& step : protocol.transitions) {
      if (!step.guard) continue;
      allowed.emplace_back();
      for (const Value each :
           {"", "a", "b", "aa", "ab", "ba", "bb", "aaa", "aab", "aba", "abb", "baa", "bab", "bba", "bbb"}) {
        if (holds(*step.guard->formula(), {.payload = &each})) allowed.back().insert(each.as_string());
      }
    }
    const ResultKind expected = allowed.at(0).empty() || allowed.at(1).empty() ? ResultKind::ill_formed
                                : allowed[0] == allowed[1]                     ? ResultKind::implementable
                                                                               : ResultKind::not_implementable;
    const Verdict verdict = decide(protocol);
    require(verdict.result() == expected,
            fmt::format("{}, not {}: {}", name_of(expected), name_of(verdict.result()), text));
    for (const Violation& violation : verdict.violations) {
      const RunResult judged = monitor_trace(protocol, violation.trace);
      require(judged.outcome.failed() && judged.index + 1 == violation.trace.size(), "a real witness for " + text);
    }
    tally.count(std::string(name_of(expected)));
  });
  tally.expect_at_least({{"ill-formed", 2}, {"implementable", 2}, {"not-implementable", 10}});
}

TEST(StringGuards, AreDecidedAndRunWithRegistersToo) {
  using enum ResultKind;
  const std::pair<std::string, ResultKind> rows[] = {
      {R"x(rec L { put(k: string{matches(k, "[a-z]+(\\.[a-z]+)*@\\w{2,5}") && len(k) <= 40}) from A to B;
          get(j: string{j = k}) from B to A; continue L; })x",
       implementable},
      {"a(s: string) from A to B; b(n: int{n = len(s)}) from B to A;", implementable},
      {"a(n: int{n >= 0 && n < 300}) from A to B; b(s: string{len(s) = n}) from B to A;", implementable},
      {R"x(a(s: string{matches(s, "[a-z]{3}")}) from A to B; b(t: string{len(t) = len(s)}) from C to B;)x",
       implementable},
      {R"x(a(s: string{matches(s, "ab")}) from A to B; b(t: string{t = s}) from C to A;)x", implementable},
      {R"x(a(s: string{matches(s, "[a-z]+")}) from A to B;
          choice at C { y(x: int{len(s) > 0}) from C to B; } or { n(x: int{len(s) = 0}) from C to B; })x",
       implementable},
      {"a(n: int) from A to B; b(s: string{len(s) = n}) from B to A;", ill_formed},
      {"a(s: string) from A to B; b(n: int{n = len(s)}) from C to A;", not_implementable},
      {R"x(a(s: string{matches(s, "x|y")}) from A to B; b(t: string{matches(t, "x|y") && t <> s}) from B to A;)x",
       implementable},
      {R"x(a(s: string{matches(s, "x|y")}, t: string{matches(t, "x|y")}) from A to B;
          b(u: string{matches(u, "x|y") && u <> s && u <> t}) from B to A;)x",
       ill_formed},
      {R"x(a(s: string{matches(s, "(aa)*") && matches(s, "(aaa)*") && len(s) > 1000}) from A to B;)x",
       implementable},
      {R"x(a(s: string{not matches(s, "(?s).{0,9}|.*[^\\n]")}) from A to B;)x", implementable},
  };
  for (const auto& [body, expected] : rows) {
    const Protocol protocol = protocol_from("protocol P(role A, role B, role C) { " + body + " }");
    EXPECT_EQ(name_of(decide(protocol).result()), name_of(expected)) << body;
    if (expected != implementable) continue;
    const CampaignResult campaign = run_campaign(protocol, {.runs = 40, .max_steps = 40});
    EXPECT_TRUE(campaign.last.outcome.passed()) << body << reason_for(protocol, campaign.last);
  }
}

/// C never sees `s`, so its actor has to ask the solver what `s` can be.
TEST(StringGuards, ActorsKeepToAnImplementableProtocol) {
  Tally tally;
  for_all(25, [&](const Case& made) {
    Random random(made.seed);
    const std::string first = random_condition(random, 1);
    const std::string test = random_condition(random, 0);
    const std::string text = fmt::format(
        "protocol P(role A, role B, role C) {{ a(s: string{{{}}}) from A to B;"
        "choice at C {{ y(x: int{{{}}}) from C to B; }} or {{ n(x: int{{not ({})}}) from C to B; }} }}",
        first, test, test);
    const Protocol protocol = protocol_from(text);
    if (decide(protocol).result() != ResultKind::implementable) return;
    require(run_campaign(protocol, {.runs = 3}).last.outcome.passed(), "every run passes: " + text);
    tally.count("implementable");
  });
  tally.expect_at_least({{"implementable", 4}});
}

TEST(StringGuards, OfALaterStepGetStringsThatPassThem) {
  for (const std::string test : {R"x(matches(s, "\\d{4}-\\d\\d"))x", "len(s) = 77"}) {
    const Protocol protocol = protocol_from(fmt::format(
        "protocol P(role A, role B) {{ a(s: string) from A to B;"
        "choice at B {{ y(x: int{{{0}}}) from B to A; }} or {{ n(x: int{{not ({0})}}) from B to A; }} }}",
        test));
    EXPECT_THAT(run_campaign(protocol, {}).covered, testing::Each(true)) << test;
  }
}

TEST(StringGuards, WithTooManyCasesAreUnknown) {
  const Protocol protocol =
      protocol_from(R"x(protocol P(role A, role B) { a(s: string{matches(s, "[ab]*a[ab]{24}")}) from A to B; })x");
  EXPECT_EQ(decide(protocol).result(), ResultKind::unknown);
  EXPECT_TRUE(run_campaign(protocol, {.runs = 10}).last.outcome.passed());
}

}  // namespace
}  // namespace parley::test
