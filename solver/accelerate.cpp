#include "solver/accelerate.hpp"

#include <algorithm>
#include <cassert>

#include "base/components.hpp"
#include "solver/eliminate.hpp"

// Loop acceleration, for cycles that translate the variables by a constant vector, their strides.
//
// The solver proposes the strides. Eliminating a round's inputs gives `can_go(x)`: from x, a round leads to
// x + strides. Then n rounds are possible if no k in [0, n) has !can_go(x + k * strides), and k is eliminated too.
// For the loop `c < b, c' = c + 1` that leaves the edge `n >= 1 && c + n <= b, c' = c + n`.
//
// A shortcut may allow less than its cycle, never more. So `can_go` may miss cases, but the second elimination
// stands under a negation and has to be exact.

namespace parley {
namespace {

// A graph can have exponentially many simple cycles, and each costs several checks. Missing one loses no soundness.
constexpr std::size_t most_cycles = 96;
constexpr std::size_t most_cycles_per_head = 12;
constexpr std::size_t most_steps_per_head = 400;

/// Any single round has some strides. Asking for several in a row rejects most accidents, such as x' = 2 * x at 1.
constexpr int steady_rounds = 3;
/// Strides up to this size are preferred, since a shortcut with a longer one passes over values.
constexpr int small_stride = 1;

/// Simple cycles, each from its lowest node, within a budget that favours none of the nodes.
class CycleFinder {
 public:
  explicit CycleFinder(const System& system)
      : system_(system),
        leaving_(system.leaving()),
        components_(find_components(system.successors())),
        on_path_(system.nodes) {}

  std::vector<std::vector<std::uint32_t>> run() {
    for (std::uint32_t head = 0; head < system_.nodes && cycles_.size() < most_cycles; ++head) {
      steps_left_ = most_steps_per_head;
      cycles_left_ = most_cycles_per_head;
      extend(head, head);
    }
    return std::move(cycles_);
  }

 private:
  void extend(std::uint32_t head, std::uint32_t node) {
    on_path_[node] = true;
    for (const std::uint32_t index : leaving_[node]) {
      const std::uint32_t next = system_.edges[index].to;
      if (steps_left_ == 0 || cycles_left_ == 0 || next < head || components_.of[next] != components_.of[head])
        continue;
      --steps_left_;
      path_.push_back(index);
      if (next == head) {
        cycles_.push_back(path_);
        --cycles_left_;
      } else if (!on_path_[next]) {
        extend(head, next);
      }
      path_.pop_back();
    }
    on_path_[node] = false;
  }

  const System& system_;
  Adjacency leaving_;
  Components components_;
  std::vector<bool> on_path_;
  std::vector<std::uint32_t> path_;
  std::vector<std::vector<std::uint32_t>> cycles_;
  std::size_t steps_left_ = 0;
  std::size_t cycles_left_ = 0;
};

/// The variables after `rounds` rounds with these strides; a Boolean stays as it is.
Terms moved(const Terms& variables, const Terms& strides, const z3::expr& rounds) {
  Terms made;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    made.push_back(variables[i].is_int() ? (variables[i] + strides[i] * rounds).simplify() : variables[i]);
  }
  return made;
}

/// Strides, not all zero and as small as they come, that `steady_rounds` rounds in a row can have.
std::optional<Terms> steady_strides(SmtContext& smt, const System& system, const System::Edge& round) {
  z3::context& context = smt.context();
  const Terms strides = smt.fresh_like(system.variables);
  const z3::expr one = leads_to(smt, round, moved(system.variables, strides, context.int_val(1)));
  Terms demands{!smt.within(strides, 0, 0)};
  for (int earlier = 0; earlier < steady_rounds; ++earlier) {
    demands.push_back(
        smt.replaced(one, system.variables + round.inputs,
                     moved(system.variables, strides, context.int_val(earlier)) + smt.fresh_like(round.inputs)));
  }
  std::optional<z3::model> model;
  if (smt.check(smt.all(demands), &model) != z3::sat) return {};
  for (const z3::expr& stride : strides) {
    for (int size = 0; size <= small_stride && stride.is_int(); ++size) {
      demands.push_back(smt.within({stride}, -size, size));
      if (is_true_in(*model, demands.back()) || smt.check(smt.all(demands), &model) == z3::sat) break;
      demands.pop_back();
    }
  }
  return values_in(*model, strides);
}

std::optional<Shortcut> shortcut_for(SmtContext& smt, const System& system,
                                     const std::vector<std::uint32_t>& cycle) {
  const System::Edge round = composed(smt, system, cycle);
  assert(round.from == round.to);
  const std::optional<Terms> strides = steady_strides(smt, system, round);
  if (!strides) return {};
  const Terms one_round = moved(system.variables, *strides, smt.context().int_val(1));
  const z3::expr can_go = smt.any(eliminate(smt, leads_to(smt, round, one_round), round.inputs).cases);
  const z3::expr rounds = smt.fresh(Type::integer);
  const z3::expr done = smt.fresh(Type::integer);
  const Elimination stops =
      eliminate(smt,
                done >= 0 && done < rounds &&
                    !smt.replaced(can_go, system.variables, moved(system.variables, *strides, done)),
                {done});
  if (!stops.exact) return {};
  return Shortcut{.edge = {.from = round.from,
                           .to = round.from,
                           .inputs = {rounds},
                           .guard = (rounds >= 1 && !smt.any(stops.cases)).simplify(),
                           .next = moved(system.variables, *strides, rounds)},
                  .cycle = cycle,
                  .one_round = one_round};
}

}  // namespace

z3::expr leads_to(SmtContext& smt, const System::Edge& edge, const Terms& target) {
  assert(target.size() == edge.next.size());
  Terms parts{edge.guard};
  for (std::size_t i = 0; i < target.size(); ++i) parts.push_back(edge.next[i] == target[i]);
  return smt.all(parts);
}

System::Edge composed(SmtContext& smt, const System& system, const std::vector<std::uint32_t>& path) {
  assert(!path.empty());
  assert(std::ranges::adjacent_find(path, [&](std::uint32_t one, std::uint32_t next) {
           return system.edges[one].to != system.edges[next].from;
         }) == path.end());
  Terms state = system.variables;
  Terms inputs;
  Terms guards;
  for (const std::uint32_t index : path) {
    const System::Edge& edge = system.edges[index];
    const Terms own = smt.fresh_like(edge.inputs);
    const Terms from = system.variables + edge.inputs;
    const Terms to = state + own;
    guards.push_back(smt.replaced(edge.guard, from, to));
    state = smt.replaced(edge.next, from, to);
    inputs = std::move(inputs) + own;
  }
  return {.from = system.edges[path.front()].from,
          .to = system.edges[path.back()].to,
          .inputs = inputs,
          .guard = smt.all(guards),
          .next = state};
}

std::vector<Shortcut> accelerate(SmtContext& smt, const System& system) {
  std::vector<Shortcut> shortcuts;
  for (const std::vector<std::uint32_t>& cycle : CycleFinder(system).run()) {
    if (std::optional<Shortcut> shortcut = shortcut_for(smt, system, cycle))
      shortcuts.push_back(std::move(*shortcut));
  }
  return shortcuts;
}

}  // namespace parley
