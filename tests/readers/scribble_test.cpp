#include "tests/support/reading.hpp"

namespace parley::test {
namespace {

/// The body is line 2.
std::string with_body(const std::string& body) {
  return "global protocol P(role A, role B, role C) {\n" + body + "\n}\n";
}

TEST(Scribble, ReadsMessagesAndComments) {
  const Row rows[] = {
      {"", "final 0"},
      {"1() from A to B; 4a() from B to A; 250d() from A to C;",
       "0 A -> B: 1 1; 1 B -> A: 4a 2; 2 A -> C: 250d 3; final 3"},
      {"(int) from A to B; () from B to A;", "0 A -> B: (int) 1; 1 B -> A: () 2; final 2"},
      {"M from A to B; P() from B to A;", "0 A -> B: M 1; 1 B -> A: P 2; final 2"},
      {"m(x: int, Text) from A to B;", "0 A -> B: m(x: int, Text) 1; final 1"},
      {"m() from A to B, C;", "0 A -> B: m 1; 1 A -> C: m 2; final 2"},
      {"m'() from A to B;", "0 A -> B: m' 1; final 1"},
      {"connect() from A to B; choice from B to A;", "0 A -> B: connect 1; 1 B -> A: choice 2; final 2"},
      {"(* a (* nested *) b *) m() from A to B;", "0 A -> B: m 1; final 1"},
      {"(*) x() from A to B;\nm() from A to B;", "0 A -> B: m 1; final 1"},
      {"(* (*) *) m() from A to B;", "0 A -> B: m 1; final 1"},
      {"/* /* */ m() from A to B;", "0 A -> B: m 1; final 1"},
      {"/* x() from A to B;\n//*/ m() from A to B;\n//*/ y() from A to B;", "0 A -> B: m 1; final 1"},
      {"m()\u00a0from\tA to B;", "0 A -> B: m 1; final 1"},
  };
  for (const Row& row : rows) EXPECT_EQ(reading_of(with_body(row.input)), row.expected) << row.input;
}

TEST(Scribble, BuildsTheGraphOfChoicesAndLoops) {
  const Row rows[] = {
      {"choice at A { a() from A to B; } or { b() from A to C; } c() from B to C;",
       "0 A -> B: a 1; 0 A -> C: b 1; 1 B -> C: c 2; final 2"},
      {"rec X { a() from A to B; } b() from B to A;", "0 A -> B: a 1; 1 B -> A: b 2; final 2"},
      {"rec X { a() from A to B; rec X { b() from B to A; continue X; } }", "0 A -> B: a 1; 1 B -> A: b 1"},
      {"rec X { a() from A to B; rec Y { choice at B { b() from B to A; continue Y; } or { c() from B to A; "
       "continue X; } } }",
       "0 A -> B: a 1; 1 B -> A: b 1; 1 B -> A: c 0"},
      {"choice at A { a() from A to B; } or { } b() from A to B;",
       "0 A -> B: a 1; 0 A -> B: b 2; 1 A -> B: b 2; final 2"},
      {"rec X { a() from A to B; choice at A { continue X; } or { b() from A to B; } }",
       "0 A -> B: a 1; 1 A -> B: a 1; 1 A -> B: b 2; final 2"},
      {"choice at A { rec X { a() from A to B; continue X; } } or { choice at A { b() from A to B; } or { c() from "
       "A to B; } }",
       "0 A -> B: a 1; 0 A -> B: b 2; 0 A -> B: c 2; 1 A -> B: a 1; final 2"},
      // Merging equal first messages moves the choice to B, or leaves two senders for the checker to refuse.
      {"choice at A { a() from A to B; b() from B to A; } or { a() from A to B; c() from B to A; }",
       "0 A -> B: a 1; 1 B -> A: b 2; 1 B -> A: c 2; final 2"},
      {"choice at A { a() from A to B; b() from B to A; } or { a() from A to B; b() from C to A; }",
       "0 A -> B: a 1; 1 B -> A: b 2; 1 C -> A: b 2; final 2"},
      {"choice at A { M from A to B; } or { M() from A to B; }", "0 A -> B: M 1; final 1"},
      {"choice at A { m(int) from A to B; } or { m(bool) from A to B; }",
       "0 A -> B: m(int) 1; 0 A -> B: m(bool) 1; final 1"},
  };
  for (const Row& row : rows) EXPECT_EQ(reading_of(with_body(row.input)), row.expected) << row.input;
}

TEST(Scribble, ReadsDeclarationsAndInlinesCalls) {
  const Row rows[] = {
      {R"(module a.Other; type <java> "I" from "" as Num; data <java> "S" from "s" as Str; sig <java> "M" from "" as M;
          global protocol P(role A, role B) { M from A to B; n(Num) from B to A; })",
       "0 A -> B: M 1; 1 B -> A: n(Num) 2; final 2"},
      {"global protocol P(role A, role B) { do Q<want(Num), Str>(B, A); z() from A to B; }"
       "aux global protocol Q<sig M, type T>(role X, role Y) { M from X to Y; t(T) from Y to X; }",
       "0 B -> A: want(Num) 1; 1 A -> B: t(Str) 2; 2 A -> B: z 3; final 3"},
      {"global protocol P<sig M>(role A, role B) { M from A to B; }", "0 A -> B: M 1; final 1"},
      {"module a.b.M; global protocol P(role A, role B) { m() from A to B; do a.b.M.P(A, B); }", "0 A -> B: m 0"},
      {"global protocol P(role A, role B) { m() from A to B; do P(B, A); }", "0 A -> B: m 1; 1 B -> A: m 0"},
      {"protocol P(role A, role B) { do Q(A, B); do Q(A, B); } aux protocol Q(role A, role B) { m() from A to B; }",
       "0 A -> B: m 1; 1 A -> B: m 2; final 2"},
      {"(*# RefinementTypes, NestedProtocols #*) protocol P(role A, role B) { m() from A to B; }",
       "0 A -> B: m 1; final 1"},
      {"protocol P(role A, role B) { m() from A to B; } aux protocol Unused(role A) @'A[k: int = 0)]' { }",
       "0 A -> B: m 1; final 1"},
  };
  for (const Row& row : rows) EXPECT_EQ(reading_of(row.input), row.expected) << row.input;
}

TEST(Scribble, ReadsGuardsWithoutAPragma) {
  const Row rows[] = {
      {"m(x: int{x > 0}) from A to B;", "0 A -> B: m(x: int) {x > 0} 1; final 1"},
      {"m(x: int) from A to B; @'x >\n 0' n() from B to A;",
       "0 A -> B: m(x: int) {x > 0} 1; 1 B -> A: n 2; final 2"},
      {"m(x: int) from A to B; n() from B to A; @\"x = 1\"",
       "0 A -> B: m(x: int) {x' == x} 1; 1 B -> A: n {x == 1} 2; final 2"},
      {"rec X [v<A, B>: int = 0] { m(x: int{x > v}) from A to B; continue X [v + 1]; }",
       "0 A -> B: m(x: int) {x > v && v' == v + 1} 0"},
  };
  for (const Row& row : rows) EXPECT_EQ(reading_of(with_body(row.input)), row.expected) << row.input;
}

TEST(Scribble, DropsTextAfterAnEndlessLoopWithAWarning) {
  const Protocol protocol =
      read_protocol(Source("t", with_body("rec X { a() from A to B; continue X; }\nb() from C to A;")));
  EXPECT_EQ(graph_of(protocol), "0 A -> B: a 0");
  EXPECT_EQ(protocol.warnings, std::vector<std::string>{"t:3: nothing reaches this message; it is left out"});
}

TEST(Scribble, ChoosesAmongProtocols) {
  const std::string text =
      "protocol P(role A, role B) { do Q(B, A); }\nprotocol Q(role A, role B) { q() from A to B; }";
  EXPECT_EQ(first_line(reading_of(text)),
            "error t:2:10: the file holds several protocols; choose P or Q with --protocol");
  EXPECT_EQ(reading_of(text, {.protocol = "P"}), "0 B -> A: q 1; final 1");
  EXPECT_EQ(reading_of(text, {.protocol = "Q"}), "0 A -> B: q 1; final 1");
  EXPECT_EQ(first_line(reading_of(text, {.protocol = "Z"})),
            "error t:1:1: there is no protocol 'Z'; the file has P and Q");
}

TEST(Scribble, FindsImportsBelowTheRootOfTheModule) {
  TemporaryFolder folder;
  folder.write("lib/Ping.scr", "module lib.Ping; global protocol Q(role X, role Y) { ping() from X to Y; }");
  const std::string text =
      "module app.Main; import lib.Ping as L; global protocol P(role A, role B) { do L.Q(A, B); do lib.Ping.Q(B, "
      "A); }";
  const std::string expected = "0 A -> B: ping 1; 1 B -> A: ping 2; final 2";
  EXPECT_EQ(graph_of(read_protocol_file(folder.write("app/Main.scr", text))), expected);
  EXPECT_EQ(reading_of(text, {.import_paths = {folder.path()}}), expected);
  EXPECT_EQ(
      first_line(reading_of(text, {.imports = std::vector<Source>()})),
      "error t:1:25: cannot find the module 'lib.Ping' in the stored files; name its root with --import-path");
}

TEST(Scribble, ShowsTheLineAndACaret) {
  const Row rows[] = {
      {"m() from A to B", "error t:2:16: expected ';' here\n  m() from A to B\n                 ^"},
      {"\tm() form A to B;", "error t:2:6: expected 'from', but found 'form'\n   m() form A to B;\n       ^"},
      {"é() from A to D;",
       "ill-formed t:2:15: unknown role 'D'; the roles are A, B and C\n  é() from A to D;\n                ^"},
      {"注文() from A B;", "error t:2:13: expected 'to', but found 'B'\n  注文() from A B;\n                ^"},
      {"chioce at A { }", "error t:2:1: unknown keyword 'chioce'; did you mean 'choice'?\n  chioce at A { }\n  ^"},
  };
  for (const Row& row : rows) EXPECT_EQ(reading_of(with_body(row.input)), row.expected);
}

TEST(Scribble, NamesWhatItRefusesInABody) {
  const Row rows[] = {
      {"/* open", "error t:2:1: this comment is never closed"},
      {"(* (* *)", "error t:2:1: this comment is never closed"},
      {"m() from A to B; @'x > 0", "error t:2:18: this annotation is never closed"},
      {"rec X {", "error t:3:2: expected '}', but the text ends"},
      {"rec Loop { m() from A to B; continue Lop; }",
       "ill-formed t:2:38: no enclosing 'rec' is named 'Lop'; did you mean 'Loop'?"},
      {"choice at A { a() from A to B; } or { b() from B to A; }",
       "ill-formed t:2:39: 'B' opens a branch of a choice at 'A'; every branch must start with a message from the "
       "role that chooses"},
      {"rec X { continue X; }",
       "ill-formed t:2:1: unguarded recursion: this can come round again without a message"},
      {"do P(A, B);", "ill-formed t:2:4: 'P' takes 3 roles, but is given 2"},
      {"do P(A, B, B);", "ill-formed t:2:12: the role 'B' is passed twice"},
      {"do x.P(A, B, C);", "ill-formed t:2:4: the module 'x' is not imported"},
      {"a() from A to B; do P(A, B, C); b() from A to B;",
       "unsupported t:2:18: recursion through 'do' is not supported unless the call is the last thing that the "
       "protocol does: it would need a stack"},
      {"connect A to B;", "unsupported t:2:1: 'connect' is not supported"},
      {"interruptible { a() from A to B; } with { b() by B; }",
       "unsupported t:2:1: 'interruptible' is not supported"},
      {"m(Other@A) from A to B;", "unsupported t:2:3: delegation is not supported"},
      {"A calls Q(A);", "unsupported t:2:1: calls of nested protocols are not supported"},
  };
  for (const Row& row : rows) EXPECT_EQ(first_line(reading_of(with_body(row.input))), row.expected) << row.input;
}

TEST(Scribble, NamesWhatItRefusesInAFile) {
  std::string deep = "protocol P(role A) {\n";
  for (int i = 0; i < 300; ++i) deep += "rec X {\n";
  const Row rows[] = {
      {"", "error t:1:1: the file holds no protocol"},
      {"module M; // only", "error t:1:1: the file holds no protocol"},

      {"protocol P(role A, role A) { }", "ill-formed t:1:25: the role 'A' is declared twice"},
      {"protocol P(role A) { }\nprotocol P(role A) { }", "ill-formed t:2:10: the protocol 'P' is declared twice"},
      {"explicit global protocol P(role A) { }", "unsupported t:1:1: explicit connections are not supported"},
      {"nested protocol P(role A; new role B) { }", "unsupported t:1:1: nested protocols are not supported"},
      {deep, "unsupported t:257:7: brackets are nested deeper than the limit of 256"},
  };
  for (const Row& row : rows) EXPECT_EQ(first_line(reading_of(row.input)), row.expected) << row.input;
}

}  // namespace
}  // namespace parley::test
