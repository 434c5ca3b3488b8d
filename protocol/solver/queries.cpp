#include "protocol/solver/queries.hpp"

#include <array>

#include "protocol/guard/partial.hpp"
#include "protocol/solver/isolate.hpp"
#include "protocol/solver/reach.hpp"
#include "protocol/support/components.hpp"

namespace parley {
namespace {

/// A fork can inherit a lock that another thread held, in a sanitizer's allocator for one, and then never moves.
/// So a question is put to a second and a third process before it counts as too hard.
constexpr std::array<double, 3> seconds_for_a_question{2, 4, 10};

/// Asks again with more effort while the answer is unknown.
Solution answered_apart(const std::function<Solution(Logic&)>& question) {
  const auto work = [&](const PacketSink& send) {
    Logic& logic = Logic::for_this_process();
    for (const unsigned effort : efforts) {
      logic.set_effort(effort);
      const Solution solution = question(logic);
      if (solution.answer == Solution::Answer::unknown) continue;
      send(Packet().put(static_cast<std::uint64_t>(solution.answer)).put(solution.values));
      return;
    }
  };
  for (const double seconds : seconds_for_a_question) {
    IsolatedRun run = run_isolated(Deadline(seconds), work);
    if (!run.packets.empty())
      return {run.packets.front().take<Solution::Answer>(), run.packets.front().take_values()};
    if (run.failure.empty()) break;
  }
  return {};
}

System system_of(Logic& logic, const Protocol& protocol, const RunGraph& graph) {
  System system{fresh_registers(logic, protocol), graph.nodes + 1, {}};
  for (const RunGraph::Start& start : graph.starts) {
    Terms values = system.variables;
    for (std::size_t slot = 0; slot < values.size(); ++slot) {
      if (is_known(start.registers[slot])) values[slot] = logic.term(start.registers[slot]);
    }
    system.edges.push_back({graph.nodes, start.node, {}, logic.context().bool_val(true), values});
  }
  for (const RunGraph::Edge& edge : graph.edges) {
    const Transition& transition = protocol.transitions[edge.transition];
    const Terms payload = edge.payload != nullptr ? terms_of(logic, *edge.payload)
                                                  : fresh_payload(logic, protocol, transition.signature);
    SymbolicStep step = symbolic_step(logic, protocol, transition, system.variables, payload);
    const Terms inputs(step.inputs.begin() + (edge.payload != nullptr ? std::ssize(payload) : 0),
                       step.inputs.end());
    const z3::expr guard =
        edge.demand ? step.guard && logic.holds(*edge.demand, {{}, system.variables, {}}) : step.guard;
    system.edges.push_back({edge.from, edge.to, inputs, guard, step.next});
  }
  return system;
}

}  // namespace

Solution solve_conditions(const std::vector<ExprPtr>& conditions, const std::vector<Slot>& unknowns) {
  return answered_apart([&](Logic& logic) -> Solution {
    Bindings bindings;
    Terms constants;
    for (const Slot& slot : unknowns) {
      Terms& terms = slot.kind == Op::payload ? bindings.payload : bindings.next;
      constants.push_back(logic.fresh(slot.type));
      while (terms.size() <= slot.index) terms.push_back(constants.back());
      terms[slot.index] = constants.back();
    }
    Terms parts;
    for (const ExprPtr& condition : conditions) parts.push_back(logic.holds(*condition, bindings));
    std::optional<z3::model> model;
    const z3::check_result at_all = logic.check(logic.all(parts), &model);
    if (!model) return {at_all == z3::unsat ? Solution::Answer::none : Solution::Answer::unknown, {}};
    const z3::expr fits = logic.within(constants, INT64_MIN, INT64_MAX);
    if (!model->eval(fits, true).is_true() && logic.check(logic.all(parts) && fits, &model) != z3::sat) {
      return {Solution::Answer::too_large, {}};
    }
    Solution solution{Solution::Answer::found, {}};
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
      solution.values.push_back(logic.value(model->eval(constants[i], true), unknowns[i].type).value());
    }
    return solution;
  });
}

Solution find_run(const Protocol& protocol, const RunGraph& graph, bool wants_registers) {
  Adjacency successors(graph.nodes);
  std::vector<std::uint32_t> starts;
  for (const RunGraph::Edge& edge : graph.edges) successors[edge.from].push_back(edge.to);
  for (const RunGraph::Start& start : graph.starts) starts.push_back(start.node);
  if (!reachable_from(successors, starts)[0]) return {Solution::Answer::none, {}};
  return answered_apart([&](Logic& logic) -> Solution {
    const Reach found = reach(logic, system_of(logic, protocol, graph), graph.nodes, 0, wants_registers);
    switch (found.answer) {
      case Reach::Answer::no: return {Solution::Answer::none, {}};
      case Reach::Answer::too_large: return {Solution::Answer::too_large, {}};
      case Reach::Answer::unknown: return {};
      case Reach::Answer::yes: break;
    }
    return {Solution::Answer::found,
            wants_registers ? register_values(logic, protocol, found.path.back().before) : Values()};
  });
}

}  // namespace parley
