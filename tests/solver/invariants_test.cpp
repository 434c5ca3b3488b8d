#include "solver/invariants.hpp"

#include "protocol/guard/evaluate.hpp"
#include "protocol/unseen_steps.hpp"
#include "solver/congruences.hpp"
#include "solver/system.hpp"
#include "tests/support/expanded_protocol.hpp"
#include "tests/support/property.hpp"

#include <gtest/gtest.h>

#include <numeric>

namespace parley::test {
namespace {

TEST(Invariants, HoldInEveryStateOfTheExpansionAndRankOnlyLoopsThatEnd) {
  Tally tally;
  SmtContext smt;
  for_all_everyday_protocols(40, [&](const ExpandedProtocol& both, Random&) {
    prepare_for(smt, both.symbolic);
    const Invariants invariants = find_invariants(smt, both.symbolic);
    for (const auto& [state, registers] : both.concrete)
      require(!invariants[state] || holds(*invariants[state], {.current = registers.data()}),
              to_string(invariants[state]));
    tally.count("a fact", std::ranges::count(invariants, nullptr) < std::ssize(invariants) - 2);
    const RoleId role = both.symbolic.role_named("R2");
    const std::vector<bool> ends = unseen_loops_end(smt, both.symbolic, invariants, role);
    const UnseenSteps unseen(both.finite, role);
    for (const Transition& step : both.finite.transitions)
      require(!unseen.is_on_cycle(step) || !ends[both.concrete[step.from].first],
              "a ranked loop has no cycle of states");
    for (const Transition& step : both.symbolic.transitions)
      tally.count(ends[step.from] ? "ranked" : "not ranked", step.from == step.to);
  });
  tally.expect_at_least({{"a fact", 20}, {"ranked", 10}, {"not ranked", 2}});
}

TEST(Congruences, AreAllTheEquationsOfTheirPoints) {
  using Point = std::vector<std::int64_t>;
  for_all(300, [&](const Case& made) {
    Random random(made.seed);
    const std::int64_t modulus = random.between(2, 6);
    std::vector<Point> points(1 + random.below(3));
    for (Point& point : points) point = {random.between(-9, 9), 2 * random.between(-4, 4)};
    Congruences found(modulus, points.front());
    for (const Point& point : points) found.add(point);
    const auto meets = [&](const Congruences::Row& row, const Point& point) {
      return std::inner_product(point.begin(), point.end(), row.begin(), row.back()) % modulus == 0;
    };
    for (std::int64_t code = 0; code < modulus * modulus; ++code) {
      const Point probe{code % modulus, code / modulus};
      bool meets_all = true;
      for (std::int64_t each = 0; each < modulus * modulus * modulus; ++each) {
        const Congruences::Row row{each % modulus, each / modulus % modulus, each / modulus / modulus};
        if (std::ranges::all_of(points, [&](const Point& point) { return meets(row, point); }))
          meets_all = meets_all && meets(row, probe);
      }
      require(std::ranges::all_of(found.rows(), [&](const auto& row) { return meets(row, probe); }) == meets_all,
              "the rows allow what all true equations do");
    }
  });
}

}  // namespace
}  // namespace parley::test
