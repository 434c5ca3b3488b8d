#include "solver/eliminate.hpp"

#include <gtest/gtest.h>

#include <array>

#include "base/random.hpp"

namespace parley::test {
namespace {

/// `x` and `y` are the ones to hide.
class Eliminate : public testing::Test {
 protected:
  void expect_exactly(const z3::expr& formula, const Terms& hidden, const z3::expr& expected) {
    const Elimination found = eliminate(smt, formula, hidden);
    const z3::expr result = smt.any(found.cases);
    EXPECT_TRUE(found.exact) << formula;
    for (const z3::expr& variable : hidden) EXPECT_FALSE(mentions(result, variable)) << result;
    EXPECT_EQ(smt.check(result != expected), z3::unsat) << formula << " gave " << result;
  }

  bool holds_at(const z3::expr& condition, int value_of_a) {
    const z3::expr truth = smt.replaced(condition, {a}, {smt.context().int_val(value_of_a)}).simplify();
    EXPECT_TRUE(truth.is_true() || truth.is_false()) << truth;
    return truth.is_true();
  }

  SmtContext& smt = SmtContext::for_this_process();
  const z3::expr a = smt.fresh(Type::integer);
  const z3::expr b = smt.fresh(Type::integer);
  const z3::expr x = smt.fresh(Type::integer);
  const z3::expr y = smt.fresh(Type::integer);
};

TEST_F(Eliminate, KnowsThatIntegersHaveGaps) {
  expect_exactly(a < x && x < b, {x}, a + 2 <= b);
  expect_exactly(a < x && x < y && y < b, {x, y}, a + 3 <= b);
}

TEST_F(Eliminate, TurnsAFactorIntoDivisibility) { expect_exactly(3 * x == a, {x}, z3::mod(a, 3) == 0); }

TEST_F(Eliminate, SolvesForARemainderOfALargeModulus) {
  expect_exactly(x >= a && z3::mod(x, 1000) == 7, {x}, smt.context().bool_val(true));
}

TEST_F(Eliminate, TriesBothValuesOfAFlag) {
  const z3::expr flag = smt.fresh(Type::boolean);
  expect_exactly((flag && a > 0) || (!flag && b > 0), {flag}, a > 0 || b > 0);
}

TEST_F(Eliminate, HasNoCaseForAContradiction) {
  const Elimination found = eliminate(smt, a < x && x < a + 1, {x});
  EXPECT_TRUE(found.exact);
  EXPECT_TRUE(found.cases.empty());
}

TEST_F(Eliminate, AddsOnlyWhatIsNotCovered) {
  const z3::expr formula = a < x && x < 10;
  const Elimination nothing = eliminate(smt, formula, {x}, a < 9);
  EXPECT_TRUE(nothing.exact);
  EXPECT_TRUE(nothing.cases.empty());
  const Elimination rest = eliminate(smt, formula, {x}, a < 8);
  EXPECT_TRUE(rest.exact);
  EXPECT_TRUE(holds_at(smt.any(rest.cases), 8));
  EXPECT_FALSE(holds_at(smt.any(rest.cases), 9));
}

TEST_F(Eliminate, IsSoundButInexactOnSquares) {
  const Elimination found = eliminate(smt, x * x == a, {x});
  EXPECT_FALSE(found.exact);
  EXPECT_FALSE(found.cases.empty());
  for (const int no_square : {-4, -1, 2, 3, 5, 8, 15}) EXPECT_FALSE(holds_at(smt.any(found.cases), no_square));
}

/// `of_x * x + of_a * a`, or its remainder, compared with a constant.
struct Atom {
  enum class Kind : std::uint8_t { less, equal, unequal, remainder };
  static constexpr int modulus = 3;

  explicit Atom(Random& random)
      : kind(static_cast<Kind>(random.below(4))),
        of_x(static_cast<int>(random.between(-3, 3))),
        of_a(static_cast<int>(random.between(-2, 2))),
        constant(
            static_cast<int>(kind == Kind::remainder ? random.between(0, modulus - 1) : random.between(-5, 5))) {}

  static int remainder_of(int number) { return (number % modulus + modulus) % modulus; }
  static z3::expr remainder_of(const z3::expr& number) { return z3::mod(number, modulus); }

  /// On numbers or on terms.
  template <typename Number>
  auto operator()(const Number& x, const Number& a) const {
    const Number sum = of_x * x + of_a * a;
    if (kind == Kind::less) return sum < constant;
    if (kind == Kind::unequal) return !(sum == constant);
    return (kind == Kind::equal ? sum : remainder_of(sum)) == constant;
  }

  Kind kind;
  int of_x;
  int of_a;
  int constant;
};

TEST_F(Eliminate, AgreesWithBruteForceOnLinearFormulas) {
  constexpr int formulas = 30;
  constexpr int widest_a = 6;
  constexpr int widest_x = 30;  // past every pivot by more than the modulus
  Random random(1);
  int solvable = 0;
  int unsolvable = 0;
  for (int i = 0; i < formulas; ++i) {
    const std::array atoms{Atom(random), Atom(random), Atom(random), Atom(random)};
    const auto formula = [&](const auto& hidden, const auto& kept) {
      return atoms[0](hidden, kept) && atoms[1](hidden, kept) && (atoms[2](hidden, kept) || atoms[3](hidden, kept));
    };
    SCOPED_TRACE(formula(x, a).to_string());
    const Elimination found = eliminate(smt, formula(x, a), {x});
    EXPECT_TRUE(found.exact);
    for (int kept = -widest_a; kept <= widest_a; ++kept) {
      bool exists = false;
      for (int hidden = -widest_x; hidden <= widest_x; ++hidden) exists = exists || formula(hidden, kept);
      ASSERT_EQ(holds_at(smt.any(found.cases), kept), exists) << "at " << kept;
      ++(exists ? solvable : unsolvable);
    }
  }
  EXPECT_GT(solvable, formulas);
  EXPECT_GT(unsolvable, formulas);
}

}  // namespace
}  // namespace parley::test
