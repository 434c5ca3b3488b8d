#include "monitor/monitor.hpp"
#include "tests/support/reading.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace parley::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

/// The body is line 2. Declarations may follow it.
std::string with_body(const std::string& body, const std::string& rest = "") {
  return "global protocol P(role A, role B, role C, role W) {\n" + body + "\n}\n" + rest;
}

Protocol read(const std::string& text, const std::vector<Parameter>& parameters = {}) {
  return read_protocol(Source("t", text), {.parameters = parameters});
}

std::string sizes_of(const Protocol& protocol) {
  std::string text;
  for (const auto& [name, value] : protocol.parameters) text += fmt::format("{}={};", name, value);
  return text;
}

void expect_same_graph(const std::string& text, const std::string& plain_body) {
  EXPECT_THAT(reading_of(text), StartsWith("0 ")) << text;
  EXPECT_EQ(reading_of(text), reading_of(with_body(plain_body))) << text;
}

/// A '^' in `text` marks the place that the error must name.
void expect_refusal(std::string text, const std::string& kind, const std::string& cause) {
  const std::size_t mark = text.find('^');
  const auto line = std::ranges::count(text.substr(0, mark), '\n') + 1;
  const std::size_t column = mark - text.rfind('\n', mark);
  text.erase(mark, 1);
  EXPECT_THAT(first_line(reading_of(text)), StartsWith(fmt::format("{} t:{}:{}: {}", kind, line, column, cause)))
      << text;
}

TEST(Par, IsABlockWithAGraphForEachBranch) {
  const Row rows[] = {
      {"par { a() from A to B; } and { b() from B to A; } c() from A to C;",
       "0 par 1; 1 <1> 2; 1 <2> 3; 1 end of par 4; 2 A -> B: a 5; 3 B -> A: b 6; 4 A -> C: c 7; final 5; final 6; "
       "final 7"},
      {"par { rec X { a() from A to B; continue X; } } and { b() from A to B; }",
       "0 par 1; 1 <1> 2; 1 <2> 3; 1 end of par 4; 2 A -> B: a 2; 3 A -> B: b 5; final 4; final 5"},
      {"rec X { par { a() from A to B; } and { b() from A to C; } continue X; }",
       "0 par 1; 1 <1> 2; 1 <2> 3; 1 end of par 0; 2 A -> B: a 4; 3 A -> C: b 5; final 4; final 5"},
      {"choice at A { par { a() from A to B; } and { a() from A to C; } } or { b() from A to B; }",
       "0 par 1; 0 A -> B: b 2; 1 <1> 3; 1 <2> 4; 1 end of par 2; final 2; 3 A -> B: a 5; 4 A -> C: a 6; final 5; "
       "final 6"},
      {"par { par { a() from A to B; } and { b() from A to B; } } and { c() from A to B; }",
       "0 par 1; 1 <1> 2; 1 <2> 3; 1 end of par 4; 2 par 5; 3 A -> B: c 6; final 4; 5 <1> 7; 5 <2> 8; 5 end of par "
       "9; "
       "final 6; 7 A -> B: a 10; 8 A -> B: b 11; final 9; final 10; final 11"},
      {"par { } and { b() from A to B; }", "0 par 1; 1 <2> 2; 1 end of par 3; 2 A -> B: b 4; final 3; final 4"},
      {"par { } and { } a() from A to B;", "0 A -> B: a 1; final 1"},
  };
  for (const Row& row : rows) EXPECT_EQ(reading_of(with_body(row.input)), row.expected) << row.input;
}

TEST(Par, LetsBranchesDifferInPayloadTypesAloneAndLaterGuardsReadThemAll) {
  EXPECT_THAT(reading_of(with_body(
                  "v(n: int) from A to B; par { m(x: int{x > n}) from A to B; } and { m(y: bool) from A to B; }"
                  "r(z: int{y && z == x}) from B to A;")),
              HasSubstr("B -> A: r(z: int) {y && z == x}"));
}

TEST(Par, NamesWhatIsIllFormed) {
  const Row rows[] = {
      {"rec X { par { a() from A to B; ^continue X; } and { b() from A to C; } }",
       "'continue' may not leave a branch of 'par'; put it after the block"},
      {"par { a() from A to B; ^do P(A, B, C, W); } and { b() from A to C; }",
       "a recursive 'do' may not leave a branch of 'par'; put it after the block"},
      {"par { a() from A to B; } and { b() from A to C; ^a() from A to B; }",
       "two branches of a 'par' both have a from A to B, so nobody could tell which is meant"},
      {"par { a() from A to B; } and { par { b() from A to C; } and { ^a() from A to B; } }",
       "two branches of a 'par' both have a from A to B"},
      {"par foreach W[I:1,2] { ^a() from A to B; }", "two branches of a 'par' both have a from A to B"},
      {"par { choice at A { ^a() from A to B; } or { } } and { b() from A to C; }",
       "a branch of 'par' may end here or go on, and no message says which"},
      {"choice at A { ^par { a() from A to B; } and { a() from A to C; } } or { }",
       "the protocol may end here or go on with this 'par', and no message says which"},
      {"choice at A { par { a() from A to B; } and { ^a() from C to B; } } or { b() from A to B; }",
       "'C' opens a branch of a choice at 'A'"},
      {"choice at A { par { a() from A to B; } and { a() from A to C; } } or { ^a() from A to B; }",
       "this message opens two branches of a choice, of which one is a 'par'"},
      {"par { a(x: int) from A to B; } and { b(y: int{y > ^x}) from A to C; }", "the name 'x' is not bound here"},
      {"par { a(x: int) from A to B; } and { b(x: int) from A to C; } c(y: int{y > ^x}) from A to B;",
       "two branches of a 'par' each have a variable 'x'; rename one"},
  };
  for (const Row& row : rows) expect_refusal(with_body(row.input), "ill-formed", row.expected);
}

TEST(Try, GivesEachOpeningMessageATwin) {
  const Row rows[] = {
      {"try { a() from A to B; } timeout at B { }", "0 A -> B: a 1; 0 A -> B: a (B gives up) 1; final 1"},
      {"try { a() from A to B; b() from B to C; } timeout at B { c() from B to C; } d() from C to A;",
       "0 A -> B: a 1; 0 A -> B: a (B gives up) 2; 1 B -> C: b 3; 2 B -> C: c 3; 3 C -> A: d 4; final 4"},
      {"try { choice at A { a() from A to B; } or { b() from A to B; } } timeout at B { c() from B to A; }",
       "0 A -> B: a 1; 0 A -> B: a (B gives up) 2; 0 A -> B: b 1; 0 A -> B: b (B gives up) 2; final 1; 2 B -> A: c "
       "1"},
      {"rec X { try { a() from A to B; } timeout at B { continue X; } }",
       "0 A -> B: a 1; 0 A -> B: a (B gives up) 0; final 1"},
      {"try { a(x: int{x > 0}) from A to B; } timeout at B { }",
       "0 A -> B: a(x: int) {x > 0} 1; 0 A -> B: a(x: int) {x > 0} (B gives up) 1; final 1"},
  };
  for (const Row& row : rows) EXPECT_EQ(reading_of(with_body(row.input)), row.expected) << row.input;
}

TEST(Try, NamesWhatIsIllFormed) {
  const std::string no_opener =
      "the body of 'try' must open with a message to 'B', or with a choice of such messages";
  const Row rows[] = {
      {"^try { } timeout at B { }", no_opener},
      {"^try { par { a() from A to B; } and { b() from A to B; } } timeout at B { }", no_opener},
      {"^try { try { a() from A to B; } timeout at B { } } timeout at B { }", no_opener},
      {"^try { choice at A { a() from A to B; } or { } } timeout at B { }", no_opener},
      {"try { ^a() from A to C; } timeout at B { }",
       "this message opens a 'try', so it must go to the role that is named after 'timeout at'"},
      {"try { choice at A { a() from A to B; } or { ^b() from A to C; } } timeout at B { }",
       "this message opens a 'try'"},
      {"par { try { ^a() from A to B; } timeout at B { } } and { b() from A to B; }",
       "this 'try' is on the channel from A to B, which another branch of the 'par' uses"},
      {"par { b() from A to B; } and { par { try { ^a() from A to B; } timeout at B { } } and { c() from A to C; } "
       "}",
       "this 'try' is on the channel from A to B"},
      {"try { a(x: int) from A to B; } timeout at B { b(y: int{y > ^x}) from B to A; }",
       "the name 'x' is not bound here"},
      {"try { a(x: int) from A to B; } timeout at B { } b(y: int{y > ^x}) from B to A;",
       "the name 'x' is not bound here"},
      {"try { a(x: int) from A to B; } timeout at B { c(x: bool) from B to A; } b(y: int{y > ^x}) from B to A;",
       "the name 'x' is not bound here"},
      {"try { a() from A to B; } timeout at ^Z { }", "unknown role 'Z'"},
  };
  for (const Row& row : rows) expect_refusal(with_body(row.input), "ill-formed", row.expected);
  expect_refusal(with_body("try { a() from A to B; } ^b() from A to B;"), "error",
                 "expected 'timeout at ROLE { ... }' after the body of 'try'");
}

TEST(Families, HaveARoleForEachMember) {
  const Protocol protocol = read(with_body("m() from A to W[1,3]; n() from B[1] to A; k() from A to B;"));
  EXPECT_THAT(protocol.roles, ElementsAre("A", "B[1]", "C", "W[1]", "W[2]", "W[3]"));
  EXPECT_EQ(graph_of(protocol),
            "0 A -> W[1]: m 1; 1 A -> W[2]: m 2; 2 A -> W[3]: m 3; 3 B[1] -> A: n 4; 4 A -> B[1]: k 5; final 5");
  EXPECT_EQ(protocol.role_named("B"), 1);
  EXPECT_EQ(protocol.role_named("W[2]"), 4);
  EXPECT_THAT(protocol.roles_named("W"), ElementsAre(3, 4, 5));
  for (const std::string declared : {"W[1..2]", "W[1,2]", "W(2)"})
    EXPECT_THAT(read("protocol P(role A, role " + declared + ") { m() from A to W[1]; }").roles,
                ElementsAre("A", "W[1]", "W[2]"));
}

TEST(Families, MeanTheirMessagesWrittenOut) {
  const Row rows[] = {
      {"m() from W[K-1] to W[1+K];", "m() from W[2] to W[4];"},
      {"m() from W[1,K] to A;", "m() from W[1] to A; m() from W[2] to A; m() from W[3] to A;"},
      {"W[1] -> W[2..K]: m();", "m() from W[1] to W[2]; m() from W[1] to W[3];"},
      {"m() from B[1,2] to W[2,3];",
       "m() from B[1] to W[2]; m() from B[1] to W[3]; m() from B[2] to W[2]; m() from B[2] to W[3];"},
      {"foreach W[I:1,2] { m() from A to W[I]; n() from W[I,I] to A; }",
       "m() from A to W[1]; n() from W[1] to A; m() from A to W[2]; n() from W[2] to A;"},
      {"foreach W[I:1,K-1], W[J:2,K] { m() from W[I] to W[J]; }", "m() from W[1] to W[2]; m() from W[2] to W[3];"},
      {"foreach W[I:1,K] { foreach W[J:I+1,K] { m() from W[I] to W[J]; } }",
       "m() from W[1] to W[2]; m() from W[1] to W[3]; m() from W[2] to W[3];"},
      {"foreach W[I:1,2] { m(x: int{x == I}) from A to W[I]; }",
       "m(x: int{x == 1}) from A to W[1]; m(x: int{x == 2}) from A to W[2];"},
      {"m() from A to W[2,1]; n() from W[2,1] to A; par foreach W[I:1,0] { o() from A to W[I]; } k() from A to B;",
       "k() from A to B;"},
      {"do All(W, C);", "m() from C to W[1]; m() from C to W[2]; m() from C to W[3];"},
      {"foreach W[I:1,2] { do One(W[I], C); }", "m() from C to W[1]; m() from C to W[2];"},
  };
  const std::string rest =
      "const K = 3;"
      "aux protocol All(role X, role Y) { m() from Y to X[1,K]; }"
      "aux protocol One(role X, role Y) { m() from Y to X; }";
  for (const Row& row : rows) expect_same_graph(with_body(row.input, rest), row.expected);
}

TEST(Families, NameTheBranchesOfAParForeach) {
  EXPECT_EQ(reading_of(with_body("par foreach W[I:2,3] { m() from A to W[I]; }")),
            "0 par 1; 1 <W[2]> 2; 1 <W[3]> 3; 1 end of par 4; 2 A -> W[2]: m 5; 3 A -> W[3]: m 6; final 4; final "
            "5; final 6");
}

TEST(Families, NameWhatIsIllFormed) {
  const Row rows[] = {
      {"m() from A to ^W[0];", "W[0] is out of range: members are numbered from 1"},
      {"foreach W[I:1,2] { m() from W[I] to ^W[I-2]; }", "W[-1] is out of range"},
      {"foreach W[I:1,3], ^W[J:2,3] { m() from W[I] to W[J]; }",
       "this range has 2 members, but the first has 3; ranges that advance together must be equally long"},
      {"foreach W[I:1,2], ^B[I:1,2] { }", "two ranges name their index 'I'"},
      {"m() from A to W[2]; n() from ^W to A;", "'W' is a family of 2 roles, so it needs an index or a range here"},
      {"choice at ^W[1,2] { m() from W[1] to A; }", "one role is needed here, but this range has 2 members"},
      {"foreach ^V[I:1,2] { }", "unknown role 'V'"},
  };
  for (const Row& row : rows) expect_refusal(with_body(row.input), "ill-formed", row.expected);
  expect_refusal("protocol P(role A, role W[1,2]) { m() from A to ^W[3]; }", "ill-formed",
                 "W[3] is out of range: W has 2 members here");
  expect_refusal(with_body("do Q(W[2], A);", "aux protocol Q(role X, role Y) { m() from ^X[2] to Y; }"),
                 "ill-formed", "X[2] is out of range: X has 1 member here");
  expect_refusal(with_body("foreach ^W[I:2] { }"), "error", "a range has two ends, as in 'W[I:1,N]'");
  expect_refusal(with_body("m() from A to W[^(1,1)];"), "unsupported", "pairs as indices are not supported");
  expect_refusal(with_body("foreach W[I:^(1,1),(2,2)] { }"), "unsupported", "pairs as indices are not supported");
}

TEST(Families, AreRefusedPastTheLimits) {
  EXPECT_EQ(read("protocol P(role A, role W) { m() from A to W[2047]; }").roles.size(), limits::roles);
  const Row rows[] = {
      {"protocol P(role A, role ^W) { m() from A to W[2048]; }", "the protocol has more than the limit of"},
      {"protocol P(role A, role ^W[1,2049]) { }", "W[2049] is past the limit of"},
      {with_body("m() from A to ^W[1,9223372036854775807];"), "W[9223372036854775807] is past the limit of"},
      {with_body("^m() from B[1,1001] to W[1,1001];"), "with every 'foreach' and range written out"},
      {with_body(
           "foreach W[I:1,2000] { foreach W[J:1,2000] { foreach W[L:1,2000] { ^m() from A to B[1,2000]; } } }"),
       "with every 'foreach' and range written out"},
  };
  for (const Row& row : rows) expect_refusal(row.input, "unsupported", row.expected);
}

TEST(Parameters, ComeFromTheOptionsThenAConstantThenTheDefault) {
  const std::string bare = with_body("m() from A to W[K];");
  const Protocol by_default = read(bare);
  EXPECT_EQ(sizes_of(by_default), "K=3;");
  EXPECT_EQ(graph_of(by_default), "0 A -> W[3]: m 1; final 1");
  EXPECT_THAT(by_default.warnings,
              ElementsAre("t:2: K has no value, so it is 3; give one with --set K=... or 'const K = ...;'"));

  const std::tuple<std::string, std::vector<Parameter>, std::string> rows[] = {
      {"", {{"K", 4}}, "K=4;"},
      {"", {{"K", 2}, {"K", 4}}, "K=4;"},
      {"const K = 4;", {}, "K=4;"},
      {"const int K = 2;", {{"K", 4}}, "K=4;"},
      {"const K = N + 1; const N = 3; const Unused = 1;", {}, "K=4;N=3;"},
      {"const K = N - 1; const N = 3;", {{"N", 5}}, "K=4;N=5;"},
  };
  for (const auto& [constants, given, sizes] : rows) {
    const Protocol protocol = read(constants + bare, given);
    EXPECT_EQ(sizes_of(protocol), sizes) << constants;
    EXPECT_EQ(graph_of(protocol), "0 A -> W[4]: m 1; final 1") << constants;
    EXPECT_THAT(protocol.warnings, IsEmpty()) << constants;
  }
}

TEST(Parameters, AreReadByGuardsUnlessAVariableHidesThem) {
  expect_same_graph("const K = 5;" + with_body("m(x: int{x < K}) from A to B;"), "m(x: int{x < 5}) from A to B;");
  expect_same_graph("const K = 5;" + with_body("m(K: int{K < 2}) from A to B;"), "m(K: int{K < 2}) from A to B;");
}

TEST(Parameters, NameWhatIsWrong) {
  const std::string user = with_body("m() from A to W[K];");
  expect_refusal("const K = 1; const ^K = 2;" + user, "ill-formed", "the constant 'K' is declared twice");
  expect_refusal("const K = N; const N = ^K;" + user, "ill-formed", "the constant 'K' depends on itself");
  expect_refusal("const K = ^Other;" + user, "ill-formed",
                 "'Other' is not a parameter or the index of a 'foreach'");
  EXPECT_THAT(reading_of(user, {.parameters = {{"Size", 1}}}),
              StartsWith("error the protocol has no parameter 'Size' to set"));
  EXPECT_THAT(reading_of(user, {.parameters = {{"K", 0}}}), StartsWith("ill-formed t:2:15: W[0] is out of range"));
}

/// A member's `ack(ok, x)`, or nothing if C gives up on it.
using Reply = std::optional<std::pair<bool, std::int64_t>>;

/// What `formula` is after the last of `passes` through a loop, as found by asking the monitor which `result` C may
/// send.
std::string value_after(const std::string& loop, const std::string& formula,
                        const std::vector<std::vector<Reply>>& passes) {
  const Protocol protocol = read(with_body(
      "rec X { " + loop + " W[I:1,3] { try { ack(ok: bool, x: int) from W[I] to C; } timeout at C { } }" +
      "choice at C { again() from C to W[1,3]; continue X; } or { result(n: int) from C to W[1,3]; @'n == " +
      formula + "' } }"));
  const auto message = [&](const std::string& label, const Values& values) {
    const auto found = std::ranges::find(protocol.signatures, label, &Signature::label);
    return Message(static_cast<SignatureId>(found - protocol.signatures.begin()), no_transition, values);
  };
  const RoleId collector = protocol.role_named("C");
  const std::vector<RoleId> members = protocol.roles_named("W");
  Trace trace;
  const auto exchange = [&](RoleId from, RoleId to, const Message& sent, bool is_taken) {
    trace.push_back({EventKind::send, from, to, sent});
    trace.push_back(is_taken ? Event{EventKind::receive, from, to, sent} : Event{EventKind::timeout, from, to, {}});
  };
  for (const std::vector<Reply>& replies : passes) {
    for (std::size_t i = 0; i < members.size(); ++i) {
      const auto [ok, x] = replies[i].value_or(std::pair(true, 7));
      exchange(members[i], collector, message("ack", {Value(ok), Value(x)}), replies[i].has_value());
    }
    if (&replies == &passes.back()) break;
    for (const RoleId member : members) exchange(collector, member, message("again", {}), true);
  }
  std::string values;
  for (std::int64_t n = 0; n < 10; ++n) {
    trace.push_back({EventKind::send, collector, members[0], message("result", {Value(n)})});
    if (monitor_trace(protocol, trace).outcome.passed()) values += std::to_string(n);
    trace.pop_back();
  }
  return values;
}

TEST(Aggregates, RangeOverWhatWasReceivedInTheLatestPass) {
  const std::vector<Reply> all{{{true, 1}}, {{false, 2}}, {{true, 4}}};
  const std::vector<Reply> some{{{true, 1}}, std::nullopt, {{true, 4}}};
  const std::vector<Reply> none(3);
  const Row rows[] = {
      {"count(ok)", "2 2 0"},
      {"count(!ok)", "1 0 0"},
      {"count(x)", "3 2 0"},
      {"count(ok && x > 1)", "1 1 0"},
      {"sum(x)", "7 5 0"},
      {"when(all(ok), 1)", "0 1 1"},
      {"when(any(ok), 1)", "1 1 0"},
      {"when(any(x == 2), 1)", "1 0 0"},
      {"x[3]", "4 4 0"},
  };
  for (const std::string loop : {"foreach", "par foreach"}) {
    for (const auto& [formula, expected] : rows) {
      EXPECT_EQ(fmt::format("{} {} {}", value_after(loop, formula, {all}), value_after(loop, formula, {all, some}),
                            value_after(loop, formula, {all, none})),
                expected)
          << loop << ": " << formula;
    }
  }
}

TEST(Aggregates, AreShownAsWritten) {
  EXPECT_THAT(reading_of(with_body("v(ok: bool) from W[1,3] to A; m() from A to B; @'count(ok) * 2 > 3'")),
              HasSubstr("A -> B: m {count(ok) * 2 > 3}"));
  EXPECT_THAT(reading_of(with_body("v(ok: bool) from W[1,3] to A; m() from A to B; @'all(ok)'")),
              HasSubstr("m {all(ok)}"));
}

TEST(Aggregates, NameWhatIsIllFormed) {
  const Row rows[] = {
      {"^x > 0", "'x' is one variable for each member; read them with count, all, any or sum, or one as x[1]"},
      {"^count(plain) > 0", "'count(plain)' needs a payload that is named inside an earlier 'foreach'"},
      {"^x[3] > 0", "x[3] is out of range: its 'foreach' has no such round"},
      {"^plain[1]", "'plain' is not a payload of an earlier 'foreach'"},
      {"count(^okay) > 0", "the name 'okay' is not bound here"},
      {"sum(^ok) > 0", "type error: 'ok' is of type bool, but int is needed here"},
      {"all(^x)", "type error: 'x' is of type int, but bool is needed here"},
  };
  for (const Row& row : rows) {
    expect_refusal(with_body("p(plain: bool) from A to B; foreach W[I:1,2] { v(ok: bool, x: int) from W[I] to A; }"
                             "m() from A to B; @'" +
                             row.input + "'"),
                   "ill-formed", row.expected);
  }
}

/// "A -> B: m(x: int) asserts x > 0" for each.
std::vector<std::string> assertions_of(const std::string& text) {
  const Protocol protocol = read(text);
  std::vector<std::string> found;
  for (const Transition& step : protocol.transitions) {
    for (const Assertion& assertion : step.assertions)
      found.push_back(describe(protocol, step) + " asserts " + assertion.text);
  }
  EXPECT_EQ(protocol.has_assertions, !found.empty());
  return found;
}

TEST(Assert, BelongsToTheStepThatReachesItAndIsNoGuard) {
  EXPECT_THAT(assertions_of(with_body("m(x: int) from A to B; assert 'x > 0'; assert \"x < 9\";")),
              ElementsAre(AllOf(StartsWith("A -> B: m"), Not(HasSubstr("{x > 0")), EndsWith(" asserts x > 0")),
                          EndsWith(" asserts x < 9")));
  EXPECT_THAT(assertions_of(with_body("try { m() from A to B; } timeout at B { assert 'false'; }")),
              ElementsAre("A -> B: m (B gives up) asserts false"));
  EXPECT_THAT(
      assertions_of(with_body("par { a(x: int) from A to B; } and { b(y: int) from A to C; } assert 'x == y';")),
      ElementsAre("end of par asserts x == y"));
  EXPECT_THAT(assertions_of(with_body("assert '1 > 0'; m() from A to B;")), IsEmpty());
  EXPECT_THAT(assertions_of(with_body("assert '1 < 0'; m() from A to B;")), ElementsAre("A -> B: m asserts 1 < 0"));
}

TEST(Assert, NamesWhatIsWrong) {
  const std::string before = "m(x: int) from A to B; ";
  expect_refusal(with_body(before + "^assert x > 0;"), "error", "an assertion stands in quotes: assert 'x > 0';");
  expect_refusal(with_body(before + "assert '^';"), "error", "this assertion is empty");
  expect_refusal(with_body(before + "assert '^y > 0';"), "ill-formed", "the name 'y' is not bound here");
  expect_refusal(with_body(before + "assert '^x';"), "ill-formed", "type error: 'x' is of type int");
  expect_refusal(with_body("^assert 'false';"), "ill-formed",
                 "this assertion fails, and the protocol has no message");
}

TEST(NewWords, AreNamesWhereTheyOpenNoConstruct) {
  const Row rows[] = {
      {"protocol P(role A, role B) { $() from A to B; $ from B to A; A -> B: $(); }",
       "0 A -> B: $ 1; 1 B -> A: $ 2; 2 A -> B: $ 3; final 3"},
      {"protocol P(role A, role B) { $.x() from A to B; }", "0 A -> B: $.x 1; final 1"},
      {"protocol P(role $, role B) { $ -> B: m(); choice at $ { n() from $ to B; } k() from B to $; }",
       "0 $ -> B: m 1; 1 $ -> B: n 2; 2 B -> $: k 3; final 3"},
      {"protocol P(role $, role B) { $[1] -> B: m(); }", "0 $[1] -> B: m 1; final 1"},
      {"protocol P(role A, role B) { m($: int) from A to B; @'$ > 0' }", "0 A -> B: m($: int) {$ > 0} 1; final 1"},
      {"protocol P(role A, role B) { m($) from A to B; }", "0 A -> B: m($) 1; final 1"},
      {"protocol P(role A, role B) { rec $ { m() from A to B; continue $; } }", "0 A -> B: m 0"},
      {"protocol $(role A, role B) { m() from A to B; do $(A, B); }", "0 A -> B: m 0"},
      {"protocol P(role A, role B) { par { a() from A to B; } $() from A to B; }",
       "0 par 1; 1 <1> 2; 1 end of par 3; 2 A -> B: a 4; 3 A -> B: $ 5; final 4; final 5"},
      {"protocol P(role A, role B) { try { $ from A to B; } timeout at B { } $ from B to A; }",
       "0 A -> B: $ 1; 0 A -> B: $ (B gives up) 1; 1 B -> A: $ 2; final 2"},
  };
  for (const std::string word :
       {"try", "timeout", "count", "all", "any", "sum", "when", "assert", "par", "foreach", "const"}) {
    const auto filled = [&](std::string text) {
      for (std::size_t at = text.find('$'); at != std::string::npos; at = text.find('$')) text.replace(at, 1, word);
      return text;
    };
    for (const Row& row : rows) EXPECT_EQ(reading_of(filled(row.input)), filled(row.expected)) << filled(row.input);
  }
}

/// A protocol with a block and a time-out, in which each of `edits` has replaced the first match of its text.
std::string json_with(const std::vector<Row>& edits = {}) {
  std::string text = R"({"format":"parley-protocol/2","roles":["A","B","C"],"registers":{"n":0},
"parameters":{"K":2},"initial":"start","final":["end","left-end","right-end"],"transitions":[
{"from":"left","to":"left-end","sender":"A","receiver":"B","label":"a"},
{"from":"left","to":"left-end","sender":"A","receiver":"B","label":"a","timeout":true},
{"from":"right","to":"right-end","sender":"A","receiver":"C","label":"b","timeout":false}],
"blocks":[{"state":"inside","forks":[{"from":"start"}],"join":{"to":"end"},
"branches":[{"initial":"left"},{"name":"second","initial":"right"}]}]})";
  for (const auto& [old_text, new_text] : edits) text.replace(text.find(old_text), old_text.size(), new_text);
  return text;
}

TEST(SecondJsonFormat, ReadsBlocksTimeoutsAssertionsAndParameters) {
  EXPECT_EQ(
      reading_of(json_with()),
      "0 par 1; 1 <1> 2; 1 <second> 3; 1 end of par 4; 2 A -> B: a 5; 2 A -> B: a (B gives up) 5; 3 A -> C: b 6; "
      "final 4; final 5; final 6");
  EXPECT_THAT(read(json_with()).warnings, IsEmpty());
  EXPECT_THAT(assertions_of(json_with({{R"("timeout":false)", R"("assert":["n == 1"])"},
                                       {R"("from":"start")", R"("from":"start","guard":"n' == 1")"},
                                       {R"("to":"end")", R"("to":"end","assert":["n > 0"])"}})),
              testing::UnorderedElementsAre("A -> C: b asserts n == 1", "end of par asserts n > 0"));
  EXPECT_EQ(sizes_of(read(json_with(), {{"K", 2}})), "K=2;");
  EXPECT_EQ(reading_of(json_with(), {.parameters = {{"K", 3}}}),
            "error this file was written out for K = 2; give --set with its Scribble source");
  EXPECT_EQ(reading_of(json_with(), {.parameters = {{"N", 3}}}), "error the protocol has no parameter 'N' to set");
}

TEST(SecondJsonFormat, HasKeysThatTheFirstLacks) {
  EXPECT_THAT(reading_of(json_with({{"protocol/2", "protocol/1"}})),
              AllOf(StartsWith("error t:2:"), HasSubstr("'parameters'")));
  for (const std::string key : {R"("timeout":true)", R"("assert":[])"}) {
    EXPECT_THAT(reading_of(R"({"format":"parley-protocol/1","roles":["A","B"],"initial":0,"final":[1],)"
                           R"("transitions":[{"from":0,"to":1,"sender":"A","receiver":"B",)" +
                           key + "}]}"),
                AllOf(StartsWith("error t:1:"), HasSubstr("unknown key")));
  }
}

TEST(SecondJsonFormat, NamesWhatIsIllFormed) {
  const Row at_timeout{R"({"from":"left","to":"left-end","sender":"A","receiver":"B","label":"a","timeout")",
                       R"(^{"from":"left","to":"left-end","sender":"A","receiver":"B","label":"a","timeout")"};
  const Row at_right{R"({"from":"right")", R"(^{"from":"right")"};
  const std::pair<std::vector<Row>, std::string> rows[] = {
      {{at_timeout, {R"("label":"a")", R"("label":"c")"}}, "a time-out needs a transition beside it"},
      {{at_timeout, {R"("label":"a")", R"("label":"a","guard":"n > 0")"}},
       "a time-out needs a transition beside it"},
      {{at_timeout, {R"("receiver":"C")", R"("receiver":"B")"}}, "this 'try' is on the channel from A to B"},
      {{at_right, {R"("receiver":"C","label":"b")", R"("receiver":"B","label":"a")"}},
       "two branches of a 'par' both have a from A to B"},
      {{at_right,
        {R"("label":"a")", R"("label":"a","guard":"n' == 1")"},
        {R"("label":"b")", R"("label":"b","guard":"n == 0")"}},
       "another branch of this block sets the register 'n', so this one may not use it"},
      {{at_right, {R"("to":"right-end")", R"("to":"end")"}}, "the state 'end' lies in two branches"},
      {{at_right, {R"("to":"right-end")", R"("to":"inside")"}},
       "the state 'inside' is that of a block, so only a fork may lead to it"},
      {{{R"({"from":"right")", R"(^{"from":"inside")"}},
       "the state 'inside' is that of a block, so it is not final"},
      {{at_right, {R"(,{"name":"second","initial":"right"})", ""}}, "the state 'right' is reached by nothing"},
      {{{R"({"initial":"left"})", R"(^{"initial":"left-end"})"}},
       "the state 'left-end' starts a branch, so it needs a message"},
      {{{R"({"state")", R"(^{"state")"}, {R"({"initial":"left"},{"name":"second","initial":"right"})", ""}},
       "a block needs a branch"},
  };
  for (const auto& [edits, cause] : rows) expect_refusal(json_with(edits), "ill-formed", cause);
  expect_refusal(json_with({{R"("to":"end")", R"("to":"end","guard":^"n > 0")"}}), "error",
                 "the guard of a fork or a join may only set registers");
  expect_refusal(json_with({{R"("timeout":false)", R"("assert":[^"n' > 0"])"}}), "error",
                 "an assertion is a condition on the payload and on the registers before the step");
}

}  // namespace
}  // namespace parley::test
