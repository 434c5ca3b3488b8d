#include "protocol/solver/reach.hpp"

#include "protocol/solver/backward.hpp"
#include "protocol/solver/enumerate.hpp"
#include "protocol/solver/horn.hpp"
#include "protocol/solver/unroll.hpp"
#include "protocol/support/components.hpp"

namespace parley {
namespace {

/// The part of a system that lies on some path from the start, now node 0, to the goal, now node 1.
struct Slice {
  System system;
  std::vector<std::uint32_t> original;  // by edge

  Slice(const System& whole, std::uint32_t start, std::uint32_t goal) {
    Adjacency backwards(whole.nodes);
    for (const System::Edge& edge : whole.edges) backwards[edge.to].push_back(edge.from);
    const std::vector<bool> after_start = reachable_from(whole.successors(), {start});
    const std::vector<bool> before_goal = reachable_from(backwards, {goal});
    std::map<std::uint32_t, std::uint32_t> numbers{{start, 0}, {goal, 1}};
    const auto number = [&](std::uint32_t node) { return numbers.try_emplace(node, numbers.size()).first->second; };
    system.variables = whole.variables;
    for (std::uint32_t index = 0; index < whole.edges.size(); ++index) {
      const System::Edge& edge = whole.edges[index];
      if (!after_start[edge.from] || !before_goal[edge.to]) continue;
      system.edges.push_back({number(edge.from), number(edge.to), edge.inputs, edge.guard, edge.next});
      original.push_back(index);
    }
    system.nodes = static_cast<std::uint32_t>(numbers.size());
  }
};

bool has_cycle(const System& system) {
  const Components components = find_components(system.successors());
  return std::any_of(system.edges.begin(), system.edges.end(),
                     [&](const System::Edge& edge) { return components.of[edge.from] == components.of[edge.to]; });
}

/// Spacer finds most invariants but few with remainders, and walks through a counting loop round by round.
/// Listing the states, the backward closure and the shortcuts make up for both.
Reach reach_in_slice(Logic& logic, const System& system, bool wants_path) {
  const std::size_t longest = system.nodes + std::min<std::size_t>(logic.effort() / 40'000, 400);
  if (!has_cycle(system)) return unroll(logic, system, {}, 0, 1, system.nodes + 1, wants_path);
  const z3::check_result horn = solve_horn(logic, system, 0, 1);
  if (horn == z3::unsat) return {Reach::Answer::no, {}};
  if (horn == z3::sat && !wants_path) return {Reach::Answer::yes, {}};
  if (horn == z3::sat) {
    if (Reach plain = unroll(logic, system, {}, 0, 1, longest, true); plain.answer == Reach::Answer::yes)
      return plain;
  }
  if (Reach listed = enumerate_states(logic, system, 0, 1); listed.answer != Reach::Answer::unknown) return listed;
  const std::vector<Shortcut> shortcuts = accelerate(logic, system);
  if (horn == z3::unknown) {
    const BackwardClosure closure = backward_closure(logic, system, shortcuts, 1);
    const z3::check_result from_start = logic.check(closure.can_reach[0]);
    if (closure.exact && from_start == z3::unsat) return {Reach::Answer::no, {}};
    if (from_start == z3::sat && !wants_path) return {Reach::Answer::yes, {}};
  }
  return unroll(logic, system, shortcuts, 0, 1, longest, wants_path);
}

}  // namespace

Reach reach(Logic& logic, const System& system, std::uint32_t start, std::uint32_t goal, bool wants_path) {
  Slice slice(system, start, goal);
  if (!wants_path) slice.system.freeze_unread_variables();
  if (slice.system.edges.empty()) return {Reach::Answer::no, {}};
  Reach found = reach_in_slice(logic, slice.system, wants_path);
  for (Reach::Hop& hop : found.path) hop.edge = slice.original[hop.edge];
  return found;
}

}  // namespace parley
