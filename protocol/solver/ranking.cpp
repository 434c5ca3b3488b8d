#include "protocol/solver/ranking.hpp"

#include <numeric>

#include "protocol/support/components.hpp"

namespace parley {
namespace {

using Edges = std::vector<std::uint32_t>;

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
  Ranking(Logic& logic, const System& system) : logic_(logic), system_(system) {}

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
    for (const z3::expr& rank : candidates(loop)) {
      if (attempts_left_ == 0) return false;
      --attempts_left_;
      const auto change = [&](const System::Edge& edge) {
        return logic_.replaced(rank, system_.variables, edge.next) - rank;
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

  [[nodiscard]] Terms candidates(const Edges& loop) const {
    Terms ranks;
    for (const std::uint32_t index : loop) collect_differences(system_.edges[index].guard, ranks);
    std::erase_if(ranks, [&](const z3::expr& rank) {
      const Terms used = constants_in(rank);
      return !std::all_of(used.begin(), used.end(), [&](const z3::expr& constant) {
        return std::any_of(system_.variables.begin(), system_.variables.end(),
                           [&](const z3::expr& variable) { return z3::eq(variable, constant); });
      });
    });
    return ranks;
  }

  /// The edges whose guard does not imply `claim`.
  template <typename Claim>
  Edges failing(Edges edges, Claim claim) {
    std::erase_if(edges, [&](std::uint32_t index) {
      return logic_.check(system_.edges[index].guard && !claim(system_.edges[index])) == z3::unsat;
    });
    return edges;
  }

  Logic& logic_;
  const System& system_;
  std::size_t attempts_left_ = 400;
};

}  // namespace

std::vector<bool> loops_end(Logic& logic, const System& system) {
  Edges all(system.edges.size());
  std::iota(all.begin(), all.end(), 0);
  Ranking ranking(logic, system);
  std::vector<bool> ends(system.nodes, true);
  for (const auto& [component, loop] : ranking.loops_among(all)) {
    if (ranking.ends(loop)) continue;
    for (const std::uint32_t index : loop) ends[system.edges[index].from] = false;
  }
  return ends;
}

}  // namespace parley
