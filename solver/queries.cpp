#include "solver/queries.hpp"

#include "base/components.hpp"
#include "base/process/isolate.hpp"
#include "protocol/outcome.hpp"
#include "protocol/packing.hpp"
#include "solver/partial_stepper.hpp"
#include "solver/reach.hpp"

#include <array>
#include <cassert>

namespace parley {
namespace {

/// A child process can inherit a lock that another thread held, in a sanitizer's allocator for one, and never move.
/// So a question is put to a second and a third process before it counts as too hard.
constexpr std::array<double, 3> seconds_for_a_question{2, 4, 10};

/// Asks again with more effort while the answer is unknown.
Solution answered_apart(const std::function<void(SmtContext&)>& prepare,
                        const std::function<Solution(SmtContext&)>& question) {
  const auto work = [&](const PacketSink& send) {
    SmtContext& smt = SmtContext::for_this_process();
    prepare(smt);
    for (const unsigned effort : efforts) {
      smt.set_effort(effort);
      const Solution solution = question(smt);
      if (solution.answer == Solution::Answer::unknown) continue;
      send(Packet().put(solution));
      return;
    }
  };
  for (const double seconds : seconds_for_a_question) {
    if (interrupt_is_overdue()) break;
    IsolatedRun run = run_isolated(Deadline(seconds), work);
    if (!run.packets.empty()) return run.packets.front().take<Solution>();
    if (run.end == IsolatedRun::End::returned || run.end == IsolatedRun::End::threw) return {};
  }
  if (interrupt_is_overdue()) throw Interrupted();
  return {};
}

/// The graph with one more node, the last, from which an edge to each start sets the registers that are known.
System system_of(SmtContext& smt, const Protocol& protocol, const RunGraph& graph) {
  System system{.variables = fresh_registers(smt, protocol), .nodes = graph.nodes + 1};
  for (const RunGraph::Start& start : graph.starts) {
    Terms values = system.variables;
    Terms strings;  // the steps rely on a string register holding a string
    for (std::size_t slot = 0; slot < values.size(); ++slot) {
      if (is_known(start.registers[slot]))
        values[slot] = smt.term(start.registers[slot]);
      else if (protocol.registers[slot].initial.type() == Type::string)
        strings.push_back(smt.is_string(values[slot]));
    }
    system.edges.push_back({.from = graph.nodes, .to = start.node, .guard = smt.all(strings), .next = values});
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
    system.edges.push_back({.from = edge.from, .to = edge.to, .inputs = inputs, .guard = guard, .next = step.next});
  }
  return system;
}

}  // namespace

Solution solve_conditions(const std::vector<ExprPtr>& conditions, const std::vector<Slot>& unknowns) {
  const auto prepare = [&](SmtContext& smt) { smt.prepare_for(conditions, unknowns.size()); };
  return answered_apart(prepare, [&](SmtContext& smt) -> Solution {
    Terms parts;
    Bindings bindings;
    Terms constants;
    for (const Slot& slot : unknowns) {
      assert(slot.kind == Op::payload || slot.kind == Op::next);
      Terms& terms = slot.kind == Op::payload ? bindings.payload : bindings.next;
      constants.push_back(smt.fresh(slot.type));
      while (terms.size() <= slot.index) terms.push_back(constants.back());
      terms[slot.index] = constants.back();
      if (slot.type == Type::string) parts.push_back(smt.is_string(constants.back()));
    }
    for (const ExprPtr& condition : conditions) parts.push_back(smt.holds(*condition, bindings));
    std::optional<z3::model> model;
    const z3::check_result at_all = smt.check(smt.all(parts), &model);
    if (!model) return {at_all == z3::unsat ? Solution::Answer::none : Solution::Answer::unknown, {}};
    const z3::expr fits = smt.within(constants, INT64_MIN, INT64_MAX);
    if (!is_true_in(*model, fits) && smt.check(smt.all(parts) && fits, &model) != z3::sat) {
      return {Solution::Answer::too_large, {}};
    }
    Solution solution{Solution::Answer::found, {}};
    for (std::size_t i = 0; i < unknowns.size(); ++i) {
      const std::optional<Value> value = smt.value(value_in(*model, constants[i]), unknowns[i].type);
      if (!value) return {};
      solution.values.push_back(*value);
    }
    return solution;
  });
}

Solution find_run(const Protocol& protocol, const RunGraph& graph, Wanted wanted) {
  constexpr std::uint32_t goal = 0;
  Adjacency successors(graph.nodes);
  std::vector<std::uint32_t> starts;
  for (const RunGraph::Edge& edge : graph.edges) successors[edge.from].push_back(edge.to);
  for (const RunGraph::Start& start : graph.starts) starts.push_back(start.node);
  if (!reachable_from(successors, starts)[goal]) return {Solution::Answer::none, {}};
  const auto prepare = [&](SmtContext& smt) {
    std::size_t constants = (graph.starts.size() + 1) * protocol.registers.size();
    for (const RunGraph::Edge& edge : graph.edges) constants += edge.payload != nullptr ? edge.payload->size() : 0;
    prepare_for(smt, protocol, constants);
  };
  return answered_apart(prepare, [&](SmtContext& smt) -> Solution {
    const Reach found = reach(smt, system_of(smt, protocol, graph), graph.nodes, goal,
                              wanted == Wanted::registers ? Reach::Wanted::path : Reach::Wanted::answer);
    switch (found.answer) {
      case Reach::Answer::no: return {Solution::Answer::none, {}};
      case Reach::Answer::too_large: return {Solution::Answer::too_large, {}};
      case Reach::Answer::unknown: return {};
      case Reach::Answer::yes: break;
    }
    return {Solution::Answer::found,
            wanted == Wanted::registers ? register_values(smt, protocol, found.path.back().before) : Values()};
  });
}

}  // namespace parley
