#include "solver/reach.hpp"

#include <algorithm>
#include <cassert>

#include "base/components.hpp"
#include "solver/backward.hpp"
#include "solver/enumerate.hpp"
#include "solver/horn.hpp"
#include "solver/unroll.hpp"

// A portfolio, since reachability over the integers is undecidable. Without cycles, unrolling decides. Otherwise
// the methods are tried in turn:
//
//     solve_horn        proves `no` by an invariant, or says `yes` without a path
//     unroll            finds the path, if it is short
//     enumerate_states  decides a system with few states
//     backward_closure  decides counting loops, given their shortcuts
//     unroll            finds a long path, given the same shortcuts

namespace parley {
namespace {

/// The part of a system that lies on some path from the start to the goal, with its nodes numbered afresh.
struct Slice {
  static constexpr std::uint32_t start = 0;
  static constexpr std::uint32_t goal = 1;

  System system;
  std::vector<std::uint32_t> original;  // by edge

  Slice(const System& whole, std::uint32_t old_start, std::uint32_t old_goal) {
    Adjacency backwards(whole.nodes);
    for (const System::Edge& edge : whole.edges) backwards[edge.to].push_back(edge.from);
    const std::vector<bool> after_start = reachable_from(whole.successors(), {old_start});
    const std::vector<bool> before_goal = reachable_from(backwards, {old_goal});
    std::map<std::uint32_t, std::uint32_t> numbers{{old_start, start}, {old_goal, goal}};
    const auto number = [&](std::uint32_t node) { return numbers.try_emplace(node, numbers.size()).first->second; };
    system.variables = whole.variables;
    for (std::uint32_t index = 0; index < whole.edges.size(); ++index) {
      const System::Edge& edge = whole.edges[index];
      if (!after_start[edge.from] || !before_goal[edge.to]) continue;
      system.edges.push_back({.from = number(edge.from),
                              .to = number(edge.to),
                              .inputs = edge.inputs,
                              .guard = edge.guard,
                              .next = edge.next});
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

/// Every simple path, and some steps more for rounds of loops. Each step adds a copy of the system to the formula.
std::size_t longest_unrolling(const System& system, unsigned effort) {
  constexpr std::size_t effort_per_step = 40'000;
  constexpr std::size_t most_further_steps = 400;
  return system.nodes + std::min(effort / effort_per_step, most_further_steps);
}

/// Spacer finds most invariants but few with remainders, and walks through a counting loop round by round.
/// Listing the states, the backward closure and the shortcuts make up for both.
Reach reach_in_slice(SmtContext& smt, const System& system, Reach::Wanted wanted) {
  const std::size_t longest = longest_unrolling(system, smt.effort());
  if (!has_cycle(system)) return unroll(smt, system, {}, Slice::start, Slice::goal, system.nodes + 1, wanted);
  const z3::check_result horn = solve_horn(smt, system, Slice::start, Slice::goal);
  if (horn == z3::unsat) return {Reach::Answer::no, {}};
  if (horn == z3::sat && wanted == Reach::Wanted::answer) return {Reach::Answer::yes, {}};
  if (horn == z3::sat) {
    if (Reach plain = unroll(smt, system, {}, Slice::start, Slice::goal, longest, Reach::Wanted::path);
        plain.answer == Reach::Answer::yes)
      return plain;
  }
  if (Reach listed = enumerate_states(smt, system, Slice::start, Slice::goal);
      listed.answer != Reach::Answer::unknown)
    return listed;
  const std::vector<Shortcut> shortcuts = accelerate(smt, system);
  if (horn == z3::unknown) {
    const BackwardClosure closure = backward_closure(smt, system, shortcuts, Slice::goal);
    const z3::check_result from_start = smt.check(closure.can_reach[Slice::start]);
    if (closure.exact && from_start == z3::unsat) return {Reach::Answer::no, {}};
    if (from_start == z3::sat && wanted == Reach::Wanted::answer) return {Reach::Answer::yes, {}};
  }
  return unroll(smt, system, shortcuts, Slice::start, Slice::goal, longest, wanted);
}

}  // namespace

Reach reach(SmtContext& smt, const System& system, std::uint32_t start, std::uint32_t goal, Reach::Wanted wanted) {
  assert(start != goal);
  assert(std::ranges::none_of(system.edges, [&](const System::Edge& edge) { return edge.to == start; }));
  assert(std::ranges::all_of(
      system.edges, [&](const System::Edge& edge) { return edge.next.size() == system.variables.size(); }));
  Slice slice(system, start, goal);
  if (wanted == Reach::Wanted::answer) slice.system.freeze_unread_variables();
  if (slice.system.edges.empty()) return {Reach::Answer::no, {}};
  Reach found = reach_in_slice(smt, slice.system, wanted);
  for (Reach::Hop& hop : found.path) hop.edge = slice.original[hop.edge];
  return found;
}

}  // namespace parley
