#include "protocol/solver/accelerate.hpp"

#include "protocol/solver/project.hpp"
#include "protocol/support/components.hpp"

namespace parley {
namespace {

/// Simple cycles, each from its lowest node, within a budget that favours none of the nodes.
class CycleFinder {
 public:
  explicit CycleFinder(const System& system)
      : system_(system),
        leaving_(system.leaving()),
        components_(find_components(system.successors())),
        on_path_(system.nodes) {}

  std::vector<std::vector<std::uint32_t>> run() {
    constexpr std::size_t most_cycles = 96;
    for (std::uint32_t head = 0; head < system_.nodes && cycles_.size() < most_cycles; ++head) {
      steps_left_ = 400;
      cycles_left_ = 12;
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

/// Strides, not all zero and as small as they come, that three rounds in a row can have.
std::optional<Terms> steady_strides(Logic& logic, const System& system, const System::Edge& round) {
  z3::context& context = logic.context();
  const Terms strides = logic.fresh_like(system.variables);
  const z3::expr one = leads_to(logic, round, moved(system.variables, strides, context.int_val(1)));
  Terms demands{!logic.within(strides, 0, 0)};
  for (int earlier = 0; earlier < 3; ++earlier) {
    demands.push_back(logic.replaced(
        one, system.variables + round.inputs,
        moved(system.variables, strides, context.int_val(earlier)) + logic.fresh_like(round.inputs)));
  }
  std::optional<z3::model> model;
  if (logic.check(logic.all(demands), &model) != z3::sat) return {};
  for (const z3::expr& stride : strides) {
    for (int size = 0; size < 2 && stride.is_int(); ++size) {
      demands.push_back(logic.within({stride}, -size, size));
      if (model->eval(demands.back(), true).is_true() || logic.check(logic.all(demands), &model) == z3::sat) break;
      demands.pop_back();
    }
  }
  return values_in(*model, strides);
}

std::optional<Shortcut> shortcut_for(Logic& logic, const System& system, const std::vector<std::uint32_t>& cycle) {
  const System::Edge round = composed(logic, system, cycle);
  const std::optional<Terms> strides = steady_strides(logic, system, round);
  if (!strides) return {};
  const Terms one_round = moved(system.variables, *strides, logic.context().int_val(1));
  const z3::expr can_go = logic.any(project(logic, leads_to(logic, round, one_round), round.inputs).cases);
  const z3::expr rounds = logic.fresh(Type::integer);
  const z3::expr done = logic.fresh(Type::integer);
  const Projection stops =
      project(logic,
              done >= 0 && done < rounds &&
                  !logic.replaced(can_go, system.variables, moved(system.variables, *strides, done)),
              {done});
  if (!stops.exact) return {};
  return Shortcut{{round.from,
                   round.from,
                   {rounds},
                   (rounds >= 1 && !logic.any(stops.cases)).simplify(),
                   moved(system.variables, *strides, rounds)},
                  cycle,
                  one_round};
}

}  // namespace

z3::expr leads_to(Logic& logic, const System::Edge& edge, const Terms& target) {
  Terms parts{edge.guard};
  for (std::size_t i = 0; i < target.size(); ++i) parts.push_back(edge.next[i] == target[i]);
  return logic.all(parts);
}

System::Edge composed(Logic& logic, const System& system, const std::vector<std::uint32_t>& path) {
  Terms state = system.variables;
  Terms inputs;
  Terms guards;
  for (const std::uint32_t index : path) {
    const System::Edge& edge = system.edges[index];
    const Terms own = logic.fresh_like(edge.inputs);
    const Terms from = system.variables + edge.inputs;
    const Terms to = state + own;
    guards.push_back(logic.replaced(edge.guard, from, to));
    state = logic.replaced(edge.next, from, to);
    inputs = std::move(inputs) + own;
  }
  return {system.edges[path.front()].from, system.edges[path.back()].to, inputs, logic.all(guards), state};
}

std::vector<Shortcut> accelerate(Logic& logic, const System& system) {
  std::vector<Shortcut> shortcuts;
  for (const std::vector<std::uint32_t>& cycle : CycleFinder(system).run()) {
    if (std::optional<Shortcut> shortcut = shortcut_for(logic, system, cycle))
      shortcuts.push_back(std::move(*shortcut));
  }
  return shortcuts;
}

}  // namespace parley
