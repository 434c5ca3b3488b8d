#include "solver/accelerate.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "base/random.hpp"

namespace parley::test {
namespace {

/// Systems over a counter `c` and a bound `b`.
class Accelerate : public testing::Test {
 protected:
  void add_edge(std::uint32_t from, std::uint32_t to, const z3::expr& guard, const z3::expr& next_c,
                const Terms& inputs = {}) {
    system.nodes = std::max({system.nodes, from + 1, to + 1});
    system.edges.push_back({.from = from, .to = to, .inputs = inputs, .guard = guard, .next = {next_c, b}});
  }

  struct Jump {
    int c;
    int b;
    int rounds;
  };
  z3::expr at(const Shortcut& shortcut, const z3::expr& term, Jump jump) {
    z3::context& context = smt.context();
    return smt
        .replaced(term, system.variables + shortcut.edge.inputs,
                  {context.int_val(jump.c), context.int_val(jump.b), context.int_val(jump.rounds)})
        .simplify();
  }
  /// The counter after the jump, if the shortcut allows it.
  std::optional<int> counter_after(const Shortcut& shortcut, Jump jump) {
    const z3::expr allowed = at(shortcut, shortcut.edge.guard, jump);
    EXPECT_TRUE(allowed.is_true() || allowed.is_false()) << allowed;
    if (!allowed.is_true()) return {};
    return at(shortcut, shortcut.edge.next[0], jump).get_numeral_int();
  }

  SmtContext& smt = SmtContext::for_this_process();
  const z3::expr c = smt.fresh(Type::integer);
  const z3::expr b = smt.fresh(Type::integer);
  System system{.variables = {c, b}};
};

TEST_F(Accelerate, AllowsExactlyTheRoundsThatTheLoopMakes) {
  Random random(1);
  for (const int stride : {1, 2, 3, -1, -2}) {
    // The hole lies inside the range, so a look at the first and the last round would not do.
    const auto hole = static_cast<int>(random.between(-2, 2));
    SCOPED_TRACE(testing::Message() << "stride " << stride << ", hole " << hole);
    system.edges.clear();
    add_edge(0, 0, (stride > 0 ? c < b : c > b) && !(c == hole), c + stride);
    const std::vector<Shortcut> shortcuts = accelerate(smt, system);
    ASSERT_EQ(shortcuts.size(), 1U);
    for (int start = -5; start <= 5; ++start) {
      for (const int bound : {-6, -1, 0, 3, 6}) {
        EXPECT_EQ(counter_after(shortcuts[0], {.c = start, .b = bound, .rounds = 0}), std::nullopt);
        std::optional<int> counter = start;
        for (int rounds = 1; rounds <= 6; ++rounds) {
          const bool goes = counter && (stride > 0 ? *counter < bound : *counter > bound) && *counter != hole;
          counter = goes ? std::optional(*counter + stride) : std::nullopt;
          ASSERT_EQ(counter_after(shortcuts[0], {.c = start, .b = bound, .rounds = rounds}), counter)
              << rounds << " rounds from " << start << " towards " << bound;
        }
      }
    }
  }
}

TEST_F(Accelerate, JoinsTheEdgesOfACycleAtItsLowestNode) {
  const z3::expr always = smt.context().bool_val(true);
  add_edge(0, 2, always, c);
  add_edge(2, 1, c < b, c - 1);
  add_edge(1, 2, always, c + 3);
  const std::vector<Shortcut> shortcuts = accelerate(smt, system);
  ASSERT_EQ(shortcuts.size(), 1U);
  EXPECT_EQ(shortcuts[0].cycle, (std::vector<std::uint32_t>{2, 1}));
  EXPECT_EQ(shortcuts[0].edge.from, 1U);
  EXPECT_EQ(shortcuts[0].edge.to, 1U);
  // The guard sees 3, 5, 7 and 9.
  EXPECT_EQ(counter_after(shortcuts[0], {.c = 0, .b = 9, .rounds = 3}), 6);
  EXPECT_EQ(counter_after(shortcuts[0], {.c = 0, .b = 9, .rounds = 4}), std::nullopt);
}

TEST_F(Accelerate, PrefersAStrideOfOneWhereAnInputChooses) {
  const z3::expr x = smt.fresh(Type::integer);
  add_edge(0, 0, x >= -50 && x <= 1 && (x < -9 || x > 0) && c + x <= b, c + x, {x});
  const std::vector<Shortcut> shortcuts = accelerate(smt, system);
  ASSERT_EQ(shortcuts.size(), 1U);
  EXPECT_EQ(counter_after(shortcuts[0], {.c = 0, .b = 1000, .rounds = 1000}), 1000);
  EXPECT_EQ(counter_after(shortcuts[0], {.c = 0, .b = 1000, .rounds = 1001}), std::nullopt);
}

TEST_F(Accelerate, LeavesOutLoopsWithoutAConstantStride) {
  add_edge(0, 0, c < b, 2 * c);
  add_edge(1, 1, c < b, c);
  add_edge(2, 2, c < b, b - c);
  EXPECT_TRUE(accelerate(smt, system).empty());
}

TEST_F(Accelerate, ComposesAPathWithNewInputsForEachEdge) {
  const z3::expr x = smt.fresh(Type::integer);
  add_edge(0, 0, x > c, x, {x});
  const System::Edge twice = composed(smt, system, {0, 0});
  ASSERT_EQ(twice.inputs.size(), 2U);
  const z3::expr expected = twice.inputs[0] > c && twice.inputs[1] > twice.inputs[0] && twice.inputs[1] == b;
  EXPECT_EQ(smt.check(twice.guard), z3::sat);
  EXPECT_EQ(smt.check(leads_to(smt, twice, {b, b}) != expected), z3::unsat);
}

}  // namespace
}  // namespace parley::test
