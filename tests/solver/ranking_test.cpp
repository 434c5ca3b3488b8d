#include "solver/ranking.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/random.hpp"

namespace parley::test {
namespace {

/// Systems over two numbers, `i` and `j`.
class LoopsEnd : public testing::Test {
 protected:
  void add_edge(std::uint32_t from, std::uint32_t to, const z3::expr& guard, const Terms& next,
                const Terms& inputs = {}) {
    system.nodes = std::max({system.nodes, from + 1, to + 1});
    system.edges.push_back({.from = from, .to = to, .inputs = inputs, .guard = guard, .next = next});
  }
  bool ends() { return loops_end(smt, system)[0]; }

  SmtContext& smt = SmtContext::for_this_process();
  const z3::expr i = smt.fresh(Type::integer);
  const z3::expr j = smt.fresh(Type::integer);
  const z3::expr x = smt.fresh(Type::integer);
  const z3::expr always = smt.context().bool_val(true);
  System system{.variables = {i, j}};
};

TEST_F(LoopsEnd, JudgesEachComponentByItself) {
  add_edge(0, 1, always, {i, j});
  add_edge(1, 1, i < j, {i + 1, j});
  add_edge(1, 2, always, {i, j});
  add_edge(2, 3, i < j, {i - 1, j});
  add_edge(3, 2, always, {i, j});
  add_edge(3, 4, always, {i, j});
  EXPECT_EQ(loops_end(smt, system), (std::vector{true, true, false, false, true}));
}

TEST_F(LoopsEnd, NotIfTheBoundMovesAlong) {
  add_edge(0, 0, i < j, {i + 1, j + 1});
  EXPECT_FALSE(ends());
}

TEST_F(LoopsEnd, NotIfTheCounterCanPassItsBound) {
  add_edge(0, 0, !(i == j), {i + 1, j});
  EXPECT_FALSE(ends());
}

TEST_F(LoopsEnd, IfOneEdgeTestsAndAnotherCounts) {
  add_edge(0, 1, i < j, {i, j});
  add_edge(1, 0, always, {i + 1, j});
  EXPECT_TRUE(ends());
  add_edge(1, 1, always, {i + 1, j});
  EXPECT_FALSE(ends()) << "the new edge counts without ever being tested";
}

TEST_F(LoopsEnd, IfAnOuterLoopResetsAnInnerOne) {
  add_edge(0, 0, j > 0, {i, j - 1});
  add_edge(0, 0, i > 0, {i - 1, x}, {x});
  EXPECT_TRUE(ends());
  system.edges[0].next[0] = i + 1;
  EXPECT_FALSE(ends()) << "each loop now feeds the other";
}

TEST_F(LoopsEnd, OnlyIfEveryInputMakesProgress) {
  add_edge(0, 0, i > 0 && x > 0, {i - x, j}, {x});
  EXPECT_TRUE(ends());
  system.edges[0].guard = i > 0 && x >= 0;
  EXPECT_FALSE(ends());
}

TEST_F(LoopsEnd, NotByABoundThatIsChosenAnewInEachRound) {
  add_edge(0, 0, i < x, {i + 1, j}, {x});
  EXPECT_FALSE(ends());
}

using Point = std::array<int, 2>;

/// A loop that moves the variables by `stride` while one of them is positive.
struct Move {
  std::size_t tested;
  Point stride;
};

/// Looks for a cycle of concrete states near zero: after removing dead ends again and again, some are left.
bool has_concrete_cycle(const std::vector<Move>& moves) {
  constexpr int widest = 4;
  std::set<Point> alive;
  for (int i = -widest; i <= widest; ++i) {
    for (int j = -widest; j <= widest; ++j) alive.insert({i, j});
  }
  const auto is_dead_end = [&](const Point& point) {
    return std::ranges::none_of(moves, [&](const Move& move) {
      return point[move.tested] > 0 && alive.contains({point[0] + move.stride[0], point[1] + move.stride[1]});
    });
  };
  while (std::erase_if(alive, is_dead_end) > 0) {
  }
  return !alive.empty();
}

TEST_F(LoopsEnd, NeverWhereBruteForceFindsACycle) {
  constexpr int systems = 60;
  Random random(1);
  int proved = 0;
  int cyclic = 0;
  for (int round = 0; round < systems; ++round) {
    const auto stride = [&] { return static_cast<int>(random.between(-1, 1)); };
    std::vector<Move> moves;
    system.edges.clear();
    while (moves.size() < 2) {
      const Move move{.tested = random.below(2), .stride = {stride(), stride()}};
      moves.push_back(move);
      add_edge(0, 0, system.variables[move.tested] > 0, {i + move.stride[0], j + move.stride[1]});
    }
    const bool is_proved = ends();
    const bool is_cyclic = has_concrete_cycle(moves);
    const bool runs_away =
        std::ranges::any_of(moves, [](const Move& move) { return move.stride[move.tested] >= 0; });
    EXPECT_FALSE(is_proved && (is_cyclic || runs_away)) << "system " << round;
    proved += is_proved ? 1 : 0;
    cyclic += is_cyclic ? 1 : 0;
  }
  EXPECT_GT(proved, 0);
  EXPECT_GT(cyclic, 0);
}

}  // namespace
}  // namespace parley::test
