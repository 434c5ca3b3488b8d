#include "solver/answers.hpp"

#include "protocol/guard/terms.hpp"
#include "protocol/liveness.hpp"
#include "solver/backward.hpp"
#include "solver/linearise.hpp"
#include "solver/partial_stepper.hpp"
#include "solver/reach.hpp"
#include "solver/summary.hpp"

#include <cassert>

// The model that Z3 gives depends on what its context has seen. So values come from `make_least`, whose result is
// unique, or else from a new context, which is slower.

namespace parley::answers {
namespace {

constexpr std::uint32_t goal = 0;

/// Asks again with more effort while the answer is unknown.
Solution with_growing_effort(SmtContext& smt, const std::function<Solution()>& question) {
  Solution solution;
  for (auto effort = efforts.begin(); effort != efforts.end() && solution.answer == Solution::Answer::unknown;
       ++effort) {
    smt.set_effort(*effort);
    solution = question();
  }
  return solution;
}

/// Each constant in turn is as near to zero as it can be, and not negative if it need not be.
void make_least(SmtContext& smt, z3::expr formula, const Terms& constants, std::optional<z3::model>& model) {
  const auto impose = [&](const z3::expr& demand) {
    const bool can = is_true_in(*model, demand) || smt.check(formula && demand, &model) == z3::sat;
    if (can) formula = formula && demand;
    return can;
  };
  for (const z3::expr& constant : constants) {
    // `low` is a size that is known to be too small. The probes double until one is not, and then halve.
    std::int64_t low = -1;
    for (std::int64_t high = constant.is_int() ? INT64_MAX : 0; low + 1 < high;) {
      const std::int64_t size = high == INT64_MAX && low < INT32_MAX ? 2 * (low + 1) : low + (high - low) / 2;
      (impose(smt.within({constant}, -size, size)) ? high : low) = size;
    }
    impose(constant.is_int() ? constant >= 0 : !constant);
    formula = formula && constant == value_in(*model, constant);
  }
}

Solution values_for(SmtContext& smt, const z3::expr& formula, const Terms& constants,
                    const std::vector<Type>& types) {
  std::optional<z3::model> model;
  const z3::check_result at_all = smt.check(formula, &model);
  if (!model) return {at_all == z3::unsat ? Solution::Answer::none : Solution::Answer::unknown, {}};
  const z3::expr fits = smt.within(constants, INT64_MIN, INT64_MAX);
  if (!is_true_in(*model, fits) && smt.check(formula && fits, &model) != z3::sat)
    return {Solution::Answer::too_large, {}};
  if (is_linear(smt, formula)) make_least(smt, formula && fits, constants, model);
  Solution solution{Solution::Answer::found, {}};
  for (std::size_t i = 0; i < constants.size(); ++i) {
    const std::optional<Value> value = smt.value(value_in(*model, constants[i]), types[i]);
    if (!value) return {};
    solution.values.push_back(*value);
  }
  return solution;
}

/// The graph with one more node, the last, from which an edge to each start sets the registers that are known.
System system_of(SmtContext& smt, const Protocol& protocol, const RunGraph& graph) {
  std::size_t constants = (graph.starts.size() + 1) * protocol.registers.size();
  for (const RunGraph::Edge& edge : graph.edges) constants += edge.payload != nullptr ? edge.payload->size() : 0;
  prepare_for(smt, protocol, constants);
  System system{.variables = fresh_registers(smt, protocol), .nodes = graph.nodes + 1};
  for (const RunGraph::Start& start : graph.starts) {
    Terms values = system.variables;
    Terms demands;
    for (std::size_t slot = 0; slot < values.size(); ++slot) {
      if (is_known(start.registers[slot]))
        values[slot] = smt.term(start.registers[slot]);
      else if (protocol.registers[slot].initial.type() == Type::string)
        demands.push_back(smt.is_string(values[slot]));  // the steps rely on that
    }
    demands.push_back(holds_of(smt, start.condition, values));
    system.edges.push_back({.from = graph.nodes, .to = start.node, .guard = smt.all(demands), .next = values});
  }
  for (const RunGraph::Edge& edge : graph.edges) {
    if (edge.transition == no_transition) {
      system.edges.push_back({.from = edge.from, .to = edge.to, .guard = smt.all({}), .next = system.variables});
      continue;
    }
    const Transition& transition = protocol.transitions[edge.transition];
    const Terms payload =
        edge.payload != nullptr ? terms_of(smt, *edge.payload) : fresh_payload(smt, protocol, transition.signature);
    SymbolicStep step = symbolic_step(smt, protocol, transition, system.variables, payload);
    const Terms inputs(step.inputs.begin() + (edge.payload != nullptr ? std::ssize(payload) : 0),
                       step.inputs.end());
    const z3::expr guard =
        edge.demand ? step.guard && smt.holds(*edge.demand, {.payload = payload, .current = system.variables})
                    : step.guard;
    system.edges.push_back({.from = edge.from,
                            .to = edge.to,
                            .inputs = inputs,
                            .guard = guard,
                            .next = edge.to == goal ? system.variables : step.next});
  }
  return system;
}

/// By node, just the registers with which a run is there. A register that no guard will read may hold anything.
std::optional<Terms> reached_in(SmtContext& smt, const Protocol& protocol, const RunGraph& graph, System system) {
  constexpr std::size_t most_edges = 200;
  const auto is_easy = [&](const System::Edge& edge) {
    return is_linear(smt, leads_to(smt, edge, system.variables));
  };
  if (!protocol.blocks.empty() || system.edges.size() > most_edges || !std::ranges::all_of(system.edges, is_easy))
    return {};
  const auto dead = dead_registers(protocol, Readers::guards);
  std::vector<std::vector<std::uint32_t>> forgotten(graph.starts.size());
  for (const RunGraph::Edge& edge : graph.edges)
    forgotten.push_back(edge.to == goal ? std::vector<std::uint32_t>()
                                        : dead[protocol.transitions[edge.transition].to]);
  smt.set_effort(efforts.front());
  return forward_closure(smt, system, forgotten, graph.nodes);
}

Solution solution_of(const SmtContext& smt, const Protocol& protocol, const Reach& found, Wanted wanted) {
  switch (found.answer) {
    case Reach::Answer::no: return {Solution::Answer::none, {}};
    case Reach::Answer::too_large: return {Solution::Answer::too_large, {}};
    case Reach::Answer::unknown: return {};
    case Reach::Answer::yes: break;
  }
  return {Solution::Answer::found,
          wanted == Wanted::registers ? register_values(smt, protocol, found.path.back().before) : Values()};
}

Solution search_for_run(SmtContext& smt, const Protocol& protocol, const RunGraph& graph, Wanted wanted) {
  const System system = system_of(smt, protocol, graph);
  const auto kind = wanted == Wanted::registers ? Reach::Wanted::path : Reach::Wanted::answer;
  return with_growing_effort(
      smt, [&] { return solution_of(smt, protocol, reach(smt, system, graph.nodes, goal, kind), wanted); });
}

}  // namespace

Solution solve_conditions(SmtContext& smt, const std::vector<ExprPtr>& conditions,
                          const std::vector<Slot>& unknowns) {
  Terms constants;
  std::vector<Type> types;
  const auto formula_in = [&](SmtContext& context) {
    context.prepare_for(conditions, unknowns.size());
    constants.clear();
    Terms parts;
    Bindings bindings;
    for (const Slot& slot : unknowns) {
      assert(slot.kind == Op::payload || slot.kind == Op::next);
      Terms& terms = slot.kind == Op::payload ? bindings.payload : bindings.next;
      constants.push_back(context.fresh(slot.type));
      while (terms.size() <= slot.index) terms.push_back(constants.back());
      terms[slot.index] = constants.back();
      if (slot.type == Type::string) parts.push_back(context.is_string(constants.back()));
    }
    for (const ExprPtr& condition : conditions) parts.push_back(context.holds(*condition, bindings));
    return context.all(parts);
  };
  const auto solve_in = [&](SmtContext& context) {
    const z3::expr formula = formula_in(context);
    const Terms own = std::move(constants);
    return with_growing_effort(context, [&] { return values_for(context, formula, own, types); });
  };
  for (const Slot& slot : unknowns) types.push_back(slot.type);
  if (is_linear(smt, formula_in(smt))) return solve_in(smt);
  SmtContext fresh;
  return solve_in(fresh);
}

Solution find_run(SmtContext& smt, const Protocol& protocol, const RunGraph& graph, Wanted wanted) {
  if (wanted == Wanted::answer) return search_for_run(smt, protocol, graph, wanted);
  const System system = system_of(smt, protocol, graph);
  if (const std::optional<Terms> reached = reached_in(smt, protocol, graph, system)) {
    std::vector<Type> types;
    Terms demands{(*reached)[goal]};
    for (const Register& each : protocol.registers) {
      if (each.initial.type() == Type::string) demands.push_back(smt.is_string(system.variables[types.size()]));
      types.push_back(each.initial.type());
    }
    return with_growing_effort(smt, [&] { return values_for(smt, smt.all(demands), system.variables, types); });
  }
  SmtContext fresh;
  return search_for_run(fresh, protocol, graph, wanted);
}

std::optional<std::vector<RunGraph::Start>> summarise_runs(SmtContext& smt, const Protocol& protocol,
                                                           const RunGraph& graph,
                                                           const std::vector<std::uint32_t>& ends) {
  const System system = system_of(smt, protocol, graph);
  const std::optional<Terms> reached = reached_in(smt, protocol, graph, system);
  if (!reached) return {};
  std::vector<ExprPtr> variables;
  for (std::uint32_t slot = 0; slot < protocol.registers.size(); ++slot)
    variables.push_back(register_variable(protocol, slot));
  std::vector<RunGraph::Start> summary;
  for (const std::uint32_t node : ends) {
    z3::expr formula = (*reached)[node];
    std::optional<z3::model> model;
    if (smt.check(formula, &model) == z3::unsat) continue;
    if (!model) return {};
    Values registers(variables.size(), ValueAccess::unknown());
    for (std::size_t slot = 0; slot < variables.size(); ++slot) {
      const z3::expr& variable = system.variables[slot];
      const z3::expr only = value_in(*model, variable);
      const std::optional<Value> value = smt.value(only, variables[slot]->type);
      if (!value || !mentions(formula, variable) || smt.check(formula && !(variable == only)) != z3::unsat)
        continue;
      registers[slot] = *value;
      formula = smt.replaced(formula, {variable}, {only});
    }
    summary.push_back({node, registers, as_short_condition(smt, formula, system.variables, variables)});
    if (!summary.back().condition) return {};
  }
  return summary;
}

}  // namespace parley::answers
