#include "solver/backward.hpp"

#include <algorithm>
#include <cassert>
#include <deque>

#include "solver/eliminate.hpp"

// Symbolic backward reachability: the least fixed point of the pre-image, kept by node as a list of cases.
// A new case is taken back over every edge that enters its node, and only what the source's cases do not cover yet
// is added. The loop `c < b, c' = c + 1` before the exit `c == b` alone would add c == b - 1, c == b - 2, ... for
// ever; its shortcut adds c < b at once. Stopping early leaves an under-approximation.

namespace parley {
namespace {

/// The fixed point need not exist, and every case makes the later checks at its node larger.
std::size_t most_cases_per_node(unsigned effort) {
  constexpr std::size_t effort_per_case = 12'000;
  constexpr std::size_t floor = 16;
  constexpr std::size_t ceiling = 1024;
  return std::clamp(effort / effort_per_case, floor, ceiling);
}

}  // namespace

BackwardClosure backward_closure(SmtContext& smt, const System& system, const std::vector<Shortcut>& shortcuts,
                                 std::uint32_t goal) {
  assert(goal < system.nodes);
  // Shortcuts go first, so that the loops which they stand for find their pre-images covered.
  std::vector<std::vector<const System::Edge*>> entering(system.nodes);
  for (const Shortcut& shortcut : shortcuts) entering[shortcut.edge.to].push_back(&shortcut.edge);
  const auto is_shortcut = [&](const System::Edge* edge) {
    return std::any_of(shortcuts.begin(), shortcuts.end(),
                       [&](const Shortcut& each) { return &each.edge == edge; });
  };
  for (const System::Edge& edge : system.edges) entering[edge.to].push_back(&edge);

  struct Fact {
    std::uint32_t node;
    z3::expr values;
    const System::Edge* via;
  };
  std::vector<Terms> found(system.nodes);
  found[goal].push_back(smt.context().bool_val(true));
  std::deque<Fact> open{{.node = goal, .values = found[goal].front(), .via = nullptr}};
  const std::size_t most_per_node = most_cases_per_node(smt.effort());
  bool exact = true;
  for (; !open.empty(); open.pop_front()) {
    const Fact& fact = open.front();
    for (const System::Edge* edge : entering[fact.node]) {
      // Exactness needs only the real edges, and one shortcut twice in a row adds nothing.
      if (is_shortcut(edge) && edge == fact.via) continue;
      const z3::expr before = edge->guard && smt.replaced(fact.values, system.variables, edge->next);
      if (found[edge->from].size() >= most_per_node) {
        exact = exact && (is_shortcut(edge) || smt.check(before && !smt.any(found[edge->from])) == z3::unsat);
        continue;
      }
      const Elimination added = eliminate(smt, before, edge->inputs, smt.any(found[edge->from]));
      exact = exact && (added.exact || is_shortcut(edge));
      for (const z3::expr& values : added.cases) {
        found[edge->from].push_back(values);
        open.push_back({.node = edge->from, .values = values, .via = edge});
      }
    }
  }
  BackwardClosure closure{.exact = exact};
  for (const Terms& cases : found) closure.can_reach.push_back(smt.any(cases));
  return closure;
}

}  // namespace parley
