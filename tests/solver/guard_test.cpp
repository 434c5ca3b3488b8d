#include "protocol/guard/sampler.hpp"
#include "solver/smt.hpp"
#include "tests/support/property.hpp"
#include "tests/support/random_expr.hpp"
#include "tests/support/reading.hpp"

#include <gmock/gmock.h>

namespace parley::test {
namespace {

TEST(Evaluator, AgreesWithZ3) {
  SmtContext& smt = SmtContext::for_this_process();
  Tally tally;
  for_all(3000, [&](const Case& made) {
    Random random(made.seed);
    const ExprPtr guard = random_expr(random, Type::boolean, 3);
    const Values values{random_number(random), random_number(random), random_number(random)};
    const Frame frame{&values[2], values.data(), nullptr};
    const Bindings bindings{{smt.term(values[2])}, {smt.term(values[0]), smt.term(values[1])}, {}};
    const z3::check_result solved = smt.check(smt.holds(*guard, bindings));
    require(solved == (holds(*guard, frame) ? z3::sat : z3::unsat),
            to_string(guard) + " with a, b, x = " + values[0].to_json() + ", " + values[1].to_json() + ", " +
                values[2].to_json());
    Value ignored;
    tally.count(solved == z3::sat ? "holds" : "fails");
    tally.count("zero divisor", evaluate(*guard, frame, ignored) == Evaluation::divides_by_zero);
    tally.count("past 64 bits", evaluate(*guard->left, frame, ignored) == Evaluation::too_large);
  });
  tally.expect_at_least({{"holds", 500}, {"fails", 500}, {"zero divisor", 100}, {"past 64 bits", 50}});
}

TEST(Sampler, IsRightWheneverItIsSure) {
  SmtContext& smt = SmtContext::for_this_process();
  const Protocol empty;
  const ValueSource source(empty);
  Tally tally;
  for_all(1500, [&](const Case& made) {
    Random random(made.seed);
    const std::vector<ExprPtr> conditions{random_expr(random, Type::boolean, 2),
                                          random_expr(random, Type::boolean, 1)};
    const ExprPtr guard = conjoin(conditions[0], conditions[1]);
    const Values registers{random_number(random), random_number(random)};
    const std::string claim =
        to_string(guard) + " with a, b = " + registers[0].to_json() + ", " + registers[1].to_json();
    Value x;
    const OpenFrame open{&x, registers, nullptr};
    const Sampler::Result result =
        Sampler(conditions, {Slot()}).solve(open, source, random.one_in(2) ? &random : nullptr);
    if (result == Sampler::Result::found) require(holds(*guard, open.frame()), "its value satisfies " + claim);
    if (result == Sampler::Result::none) {
      const Bindings bindings{{smt.fresh(Type::integer)}, {smt.term(registers[0]), smt.term(registers[1])}, {}};
      require(smt.check(smt.holds(*guard, bindings)) != z3::sat, "nothing satisfies " + claim);
    }
    tally.count("found", result == Sampler::Result::found);
    tally.count("none", result == Sampler::Result::none);
  });
  tally.expect_at_least({{"found", 200}, {"none", 200}});
}

TEST(GuardReaders, TurnNamesIntoRegisters) {
  const std::vector<Row> rows{
      {"protocol T(role A, role B) { a(x: int, u: int) from A to B; b(y: int{not y <> x}) from B to A; }",
       "0 A -> B: a(x: int, u: int) {x' == x} 1; 1 B -> A: b(y: int) {!(y != x)} 2; final 2"},
      {"protocol T(role A, role B) { rec X [v<A, B>: int = 0] { s(x: int{x > v}) from A to B; continue X [v + x]; "
       "} }",
       "0 A -> B: s(x: int) {x > v && v' == v + x && x' == x} 0"},
      {"global protocol T(role A, role B) { go(n: string) from A to B; @'n = \"a\"' do L(A, B); @'B[3]' }"
       "aux global protocol L(role A, role B) @'B[k: int = 0]' { t() from B to A; @\"k > 0\" do L(A, B); @'B[k - "
       "1]' }",
       "0 A -> B: go(n: string) {n == \"a\" && k' == 3} 1; 1 B -> A: t {k > 0 && k' == k - 1} 1"},
      {"Initial state: (0) Initial register assignments: t=-1 (0) a->b:v{v>t /\\ t'=v \\/ ~v=1} (1) Final states: "
       "(1)",
       "0 a -> b: (v: int) {v > t && t' == v || !(v == 1)} 1; final 1"},
  };
  for (const auto& [input, expected] : rows) EXPECT_EQ(reading_of(input), expected);
}

TEST(GuardReaders, LocateFaults) {
  const std::vector<Row> rows{
      {"a(sum: int{summ > 0})", "ill-formed t:2:12: the name 'summ' is not bound here; did you mean 'sum'?"},
      {"a(x: int{x + true > 0})", "ill-formed t:2:14: type error: 'true' is of type bool, but int is needed here"},
      {"a(x: Date{x > 0})",
       "ill-formed t:2:11: 'x' has an opaque type; a guard can read only int, bool and string"},
      {"a(x: string{abs(x) > 0})",
       "unsupported t:2:13: the function 'abs' is not supported: guards have 'len', 'matches', 'when', 'count', "
       "'all', 'any' and 'sum'"},
      {"a(x: int{len(x) > 0})", "ill-formed t:2:14: type error: 'x' is of type int, but string is needed here"},
      {"a(x: string{matches(x, x)})", "error t:2:24: expected a pattern in double quotes, but found 'x'"},
      {R"x(a(x: string{matches(x, "(a")}))x", "error t:2:24: this is no RE2 pattern: missing ): (a"},
      {R"x(a(x: string{matches(x, "a\\b")}))x", R"(unsupported t:2:24: '\b' is not supported in a pattern)"},
      {"a(x: int{x > 9223372036854775808})",
       "error t:2:14: the number '9223372036854775808' does not fit in 64 bits"},
  };
  for (const auto& [input, expected] : rows) {
    EXPECT_EQ(first_line(reading_of("protocol T(role A, role B) {\n" + input + " from A to B; }")), expected);
  }
}

}  // namespace
}  // namespace parley::test
