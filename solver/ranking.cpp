#include "solver/ranking.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "base/components.hpp"
#include "solver/linearise.hpp"

// Termination by linear ranking functions, combined lexicographically. The candidates are not synthesised: they
// are the differences of the two sides of each comparison in the loop's guards. In `c < b, c' = c + 1` the rank
// b - c is non-negative and falls. A rank need only deal with some of a loop's edges; the cycles among the rest get
// ranks of their own, as the inner one of two nested loops does. Each edge is judged by its guard and the
// invariant of its source, which is how a stride `lim` is known to be at least 1.

namespace parley {
namespace {

using Edges = std::vector<std::uint32_t>;

/// Candidates tried in the whole system. Each starts two recursive searches, which can take exponential time.
constexpr std::size_t most_attempts = 400;

void collect_differences(const z3::expr& node, Terms& found) {
  if (node.num_args() == 2 && node.arg(0).is_int()) {
    found.push_back(node.arg(0) - node.arg(1));
    found.push_back(node.arg(1) - node.arg(0));
    return;
  }
  for (unsigned i = 0; i < node.num_args(); ++i) collect_differences(node.arg(i), found);
}

class Ranking {
 public:
  Ranking(SmtContext& smt, const System& system, const Terms& invariants)
      : smt_(smt), system_(system), invariants_(invariants) {}

  /// The edges that lie on cycles, by component.
  [[nodiscard]] std::map<std::uint32_t, Edges> loops_among(const Edges& edges) const {
    Adjacency successors(system_.nodes);
    for (const std::uint32_t index : edges)
      successors[system_.edges[index].from].push_back(system_.edges[index].to);
    const Components components = find_components(successors);
    std::map<std::uint32_t, Edges> loops;
    for (const std::uint32_t index : edges) {
      const System::Edge& edge = system_.edges[index];
      if (components.of[edge.from] == components.of[edge.to]) loops[components.of[edge.from]].push_back(index);
    }
    return loops;
  }

  /// If a rank never rises, an endless path cannot both lower it and find it non-negative for ever.
  /// So from some point on it avoids the edges that lower it, or else those that bound it.
  bool ends(const Edges& loop) {
    assert(!loop.empty());
    for (const z3::expr& rank : candidates(loop)) {
      if (attempts_left_ == 0) return false;
      --attempts_left_;
      const auto change = [&](const System::Edge& edge) {
        return smt_.replaced(rank, system_.variables, edge.next) - rank;
      };
      if (!failing(loop, [&](const System::Edge& edge) { return change(edge) <= 0; }).empty()) continue;
      const Edges level = failing(loop, [&](const System::Edge& edge) { return change(edge) < 0; });
      const Edges unbounded = failing(loop, [&](const System::Edge& /*edge*/) { return rank >= 0; });
      if (level.size() < loop.size() && unbounded.size() < loop.size() && all_end(level) && all_end(unbounded))
        return true;
    }
    return false;
  }

 private:
  bool all_end(const Edges& edges) {
    const std::map<std::uint32_t, Edges> loops = loops_among(edges);
    return std::all_of(loops.begin(), loops.end(), [&](const auto& loop) { return ends(loop.second); });
  }

  /// A rank is a function of the state, so an input counts as 0: `sent + chunk <= size` gives `size - sent`.
  [[nodiscard]] Terms candidates(const Edges& loop) const {
    Terms ranks;
    for (const std::uint32_t index : loop) {
      const System::Edge& edge = system_.edges[index];
      Terms zeros;
      for (const z3::expr& input : edge.inputs)
        zeros.push_back(input.is_bool() ? smt_.context().bool_val(false) : smt_.context().int_val(0));
      collect_differences(smt_.replaced(edge.guard, edge.inputs, zeros), ranks);
    }
    std::erase_if(ranks, [](const z3::expr& rank) { return constants_in(rank).empty(); });
    return ranks;
  }

  /// The edges whose guard does not imply `claim`.
  template <typename Claim>
  Edges failing(Edges edges, Claim claim) {
    std::erase_if(edges, [&](std::uint32_t index) {
      const System::Edge& edge = system_.edges[index];
      const z3::expr taken = invariants_.empty() ? edge.guard : edge.guard && invariants_[edge.from];
      return smt_.check(linearised(smt_, taken && !claim(edge))) == z3::unsat;
    });
    return edges;
  }

  SmtContext& smt_;
  const System& system_;
  const Terms& invariants_;
  std::size_t attempts_left_ = most_attempts;
};

}  // namespace

std::vector<bool> loops_end(SmtContext& smt, const System& system, const Terms& invariants) {
  Edges all(system.edges.size());
  std::iota(all.begin(), all.end(), 0);
  Ranking ranking(smt, system, invariants);
  std::vector<bool> ends(system.nodes, true);
  for (const auto& [component, loop] : ranking.loops_among(all)) {
    if (ranking.ends(loop)) continue;
    for (const std::uint32_t index : loop) ends[system.edges[index].from] = false;
  }
  return ends;
}

}  // namespace parley
