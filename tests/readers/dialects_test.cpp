#include "tests/support/reading.hpp"

#include <gmock/gmock.h>

namespace parley::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

std::string in_protocol(const std::string& body) { return "protocol P(role A, role B, role C) {" + body + "}"; }

std::vector<std::string> warnings_of(const std::string& text) {
  return read_protocol(Source("t", text), {}).warnings;
}

TEST(Dialects, OtherSpellingsMeanWhatThePlainOneDoes) {
  const Row rows[] = {
      {"global P(role A, role B, role C) { m() from A to B; }", "m() from A to B;"},
      {"package a.b; protocol P<>(role A, role B, role C) { do Q<>(A, B); } aux protocol Q(role X, role Y) { m() "
       "from X to Y; }",
       "m() from A to B;"},
      {"(*# RefinementTypes: true, Fork: a b #*) (*# Other #*)" + in_protocol("m from A to B;"),
       "m() from A to B;"},
      {"(*# ErrorHandlingCrashBranch: false #*)" + in_protocol("m from A to B;"), "m() from A to B;"},
      {in_protocol("A -> B, C: m(x: int{x > 0}); B -> A: n;"), "m(x: int{x > 0}) from A to B, C; n() from B to A;"},
      {"protocol P(role A as X, role B as A, role C) { m() from X to A; n() from B to C; }",
       "m() from A to B; n() from B to C;"},
      {in_protocol("do Q(A as Z, B, C as X);") +
           "aux protocol Q(role X, role Y, role Long as Z) { m() from X to Y; n() from Y to Z; }",
       "m() from C to B; n() from B to A;"},
      {in_protocol("do Q<n() as N, m() as M>(A, B);") +
           "aux protocol Q<sig M, sig N>(role X, role Y) { M from X to Y; N from Y to X; }",
       "m() from A to B; n() from B to A;"},
      {in_protocol("do Q<Set<a.Key>>(A, B);") +
           "aux protocol Q<type T>(role X, role Y) { m(Map< T,List<java.lang.Long> >[]) from X to Y; }",
       "m(Map<Set<Key>, List<Long>>[]) from A to B;"},
      {in_protocol("m([]int, p: (i32, i32)) from A to B;"), "m(int[], p: Tuple<i32, i32>) from A to B;"},
      {R"(local protocol P at A(role A, role B) { m() to B; } nested protocol P(role A; new role B) { })" +
           in_protocol("m from A to B;"),
       "m() from A to B;"},
      {in_protocol(R"(m(s: string{s = "C:\" || s = "\d"}) from A to B;)"),
       R"(m(s: string{s = "C:\\" || s = "\\d"}) from A to B;)"},
      {in_protocol(R"(m(on: bool) from A to B; @"sent at login, don't wait" @"on")"),
       "m(on: bool{on}) from A to B;"},
  };
  for (const Row& row : rows) {
    EXPECT_THAT(reading_of(row.input), StartsWith("0 ")) << row.input;
    EXPECT_EQ(reading_of(row.input), reading_of(in_protocol(row.expected))) << row.input;
  }
}

TEST(Dialects, WhatIsLackingIsNamedWhateverFollowsIt) {
  const Row rows[] = {
      {"timed global protocol P(role A, role B) { m() from A to B within [0;2] using t and resetting (t); }",
       "time"},
      {in_protocol("m() from A to B within (0;2) using t;"), "time"},
      {"protocol P(role A, reliable role B) { crash from A to B; }", "crashes"},
      {"(*# ErrorHandlingCrashBranch #*)" + in_protocol("crash from A to B;"), "crashes"},
      {in_protocol("A initiates Q(A, B) { m() from A to B; } handle (E) { }"), "'initiates'"},
      {in_protocol("call m(int) returning T from A to B;"), "'call'"},
      {in_protocol("mixed { a() from A to B; } or A->B { b() from B to A; }"), "'mixed'"},
      {in_protocol("unordered { a() from A to B; }"), "'unordered'"},
      {in_protocol("try { m() from A to B; } catch (E) { }"), "'try' with 'catch'"},
      {"const K = 1..4; protocol P(role A) { }", "a range of values"},
      {"protocol P<const K>(role A) { }", "constants inside"},
      {"local protocol P_A at A(role A, role B) { m() to B; } local protocol P_B at B(role A) { }", "local"},
      {"nested protocol P(role A) { } protocol P(role A) { A calls P(A); }", "calls of nested"},
      {in_protocol("[@A: x<1, reset(x)][@B: y=1] m() from A to B;"), "time"},
      {"protocol P(role A, group G = {A}) { }", "'group'"},
      {in_protocol("m() from A to B via C;"), "'via'"},
      {in_protocol("m(x: int) from A to B; @x>0"), "annotations without"},
      {in_protocol("m(x: int{x > 0.5}) from A to B;"), "fractions"},
      {in_protocol("m(x: int{x > 0 => x > 1}) from A to B;"), "implication"},
      {"protocol P(role A) instantiates Q(A);", "'instantiates'"},
  };
  for (const Row& row : rows) {
    EXPECT_THAT(first_line(reading_of(row.input)),
                testing::AllOf(StartsWith("unsupported"), HasSubstr(": " + row.expected)))
        << row.input;
  }
}

TEST(Dialects, SlipsStayErrors) {
  const Row rows[] = {
      {in_protocol(R"(m(count: int) from A to B; @"count is positive")"), "error"},
      {in_protocol(R"(m(count: int) from A to B; @"cont > 0")"), "ill-formed"},
      {in_protocol(R"(m(ready: bool) from A to B; @"redy")"), "ill-formed"},
      {in_protocol("do Q(A as X, B as X);") + "aux protocol Q(role X, role Y) { }", "ill-formed"},
      {in_protocol("do Q(A as X, B as W);") + "aux protocol Q(role X, role Y) { }", "ill-formed"},
      {in_protocol("choise { m() from A to B; }"), "error"},
      {"global protocl P(role A) { }", "error"},
      {in_protocol("do Q<T>(A, B);") +
           "aux protocol Q<type T>(role X, role Y) { m(T) from X to Y; do Q<L<T>>(X, Y); }",
       "unsupported"},
  };
  for (const Row& row : rows) EXPECT_THAT(reading_of(row.input), StartsWith(row.expected)) << row.input;
}

TEST(Dialects, WarnsWhereNuScrReadsOtherwise) {
  const auto of_guard = [](const std::string& guard) {
    return warnings_of(in_protocol("m(x: int, b: bool, s: string{" + guard + "}) from A to B;"));
  };
  const Row rows[] = {
      {"b || x = 2 && x > 1", "{b || (x == 2 && x > 1)}, but nuScr as {(b || x == 2) && x > 1}"},
      {"not b && x > 1", "{!b && x > 1}, but nuScr as {!(b && x > 1)}"},
      {"x = -1 + 2", "{x == -1 + 2}, but nuScr as {x == -(1 + 2)}"},
      {R"(s = "\n")", R"({s == "\n"}, but nuScr as {s == "\\n"})"},
  };
  for (const Row& row : rows) EXPECT_THAT(of_guard(row.input), ElementsAre(HasSubstr(row.expected)));
  for (const char* guard : {"b && x = 2 || x > 1", "b || (b && x > 1)", "x > -1 && x < 5", "x > -1", "not x > 1"})
    EXPECT_THAT(of_guard(guard), IsEmpty()) << guard;
}

TEST(Dialects, WarnsOfNotesAndUnknownPragmas) {
  EXPECT_THAT(
      warnings_of("(*# RefinementType #*)" + in_protocol(R"(m() from A to B; @"at login")")),
      ElementsAre(HasSubstr("did you mean 'RefinementTypes'?"), HasSubstr("'at login' is taken as a note")));
}

TEST(Multicast, CopiesAreTiedOnlyIfThatVeryValueIsReadLater) {
  const std::pair<std::string, bool> rows[] = {
      {"c(y: int{y > x}) from B to C;", true},
      {"rec L [v<A>: int = x] { c(y: int{y > v}) from B to C; }", true},
      {"c() from B to C;", false},
      {"rec L [v<A>: int = x] { c() from B to C; }", false},
  };
  for (const auto& [rest, is_tied] : rows) {
    const std::string reading = reading_of(
        in_protocol("choice at A { a(x: int) from A to B, C;" + rest +
                    "} or { b(x: int) from A to B; rec L [v<A>: int = x] { c(y: int{y > x + v}) from B to C; } }"));
    EXPECT_THAT(reading, StartsWith("0 "));
    EXPECT_EQ(reading.find("x_again == x") != std::string::npos, is_tied) << reading;
  }
}

}  // namespace
}  // namespace parley::test
