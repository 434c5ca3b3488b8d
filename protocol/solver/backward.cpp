#include "protocol/solver/backward.hpp"

#include <deque>

#include "protocol/solver/project.hpp"

namespace parley {

BackwardClosure backward_closure(Logic& logic, const System& system, const std::vector<Shortcut>& shortcuts,
                                 std::uint32_t goal) {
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
  found[goal].push_back(logic.context().bool_val(true));
  std::deque<Fact> open{{goal, found[goal].front(), nullptr}};
  const std::size_t most_per_node = std::clamp<std::size_t>(logic.effort() / 12'000, 16, 1024);
  bool exact = true;
  for (; !open.empty(); open.pop_front()) {
    const Fact& fact = open.front();
    for (const System::Edge* edge : entering[fact.node]) {
      // Exactness needs only the real edges, and one shortcut twice in a row adds nothing.
      if (is_shortcut(edge) && edge == fact.via) continue;
      const z3::expr before = edge->guard && logic.replaced(fact.values, system.variables, edge->next);
      if (found[edge->from].size() >= most_per_node) {
        exact = exact && (is_shortcut(edge) || logic.check(before && !logic.any(found[edge->from])) == z3::unsat);
        continue;
      }
      const Projection added = project(logic, before, edge->inputs, logic.any(found[edge->from]));
      exact = exact && (added.exact || is_shortcut(edge));
      for (const z3::expr& values : added.cases) {
        found[edge->from].push_back(values);
        open.push_back({edge->from, values, edge});
      }
    }
  }
  BackwardClosure closure{{}, exact};
  for (const Terms& cases : found) closure.can_reach.push_back(logic.any(cases));
  return closure;
}

}  // namespace parley
