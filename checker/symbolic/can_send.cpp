#include "checker/symbolic/can_send.hpp"

#include "protocol/solver/ranking.hpp"
#include "protocol/solver/reach.hpp"
#include "protocol/support/components.hpp"

namespace parley {
namespace {

/// A sum that no guard depends on would only keep a counting loop from having a constant stride.
void freeze_unread_variables(System& system) {
  std::map<unsigned, std::uint32_t> index_of;
  for (const z3::expr& variable : system.variables) index_of.emplace(variable.id(), index_of.size());
  const auto add_variables_of = [&](const z3::expr& term, std::vector<std::uint32_t>& indices) {
    for (const z3::expr& constant : constants_in(term)) {
      if (const auto found = index_of.find(constant.id()); found != index_of.end())
        indices.push_back(found->second);
    }
  };
  Adjacency computed_from(system.variables.size());
  std::vector<std::uint32_t> tested;
  for (const System::Edge& edge : system.edges) {
    add_variables_of(edge.guard, tested);
    for (std::size_t i = 0; i < edge.next.size(); ++i) add_variables_of(edge.next[i], computed_from[i]);
  }
  const std::vector<bool> matters = reachable_from(computed_from, std::move(tested));
  for (System::Edge& edge : system.edges) {
    for (std::size_t i = 0; i < edge.next.size(); ++i) {
      if (!matters[i]) edge.next[i] = system.variables[i];
    }
  }
}

}  // namespace

CanSend::CanSend(Logic& logic, const Protocol& protocol, const Transition& send, const Terms& registers,
                 const Terms& payload, const std::vector<StateId>& from)
    : logic_(logic), system_{registers + payload, 1, {}} {
  std::vector<StateId> open;
  const auto node_of = [&](StateId state) {
    const auto [entry, is_new] = nodes_.try_emplace(state, system_.nodes);
    if (is_new) {
      system_.add_node();
      open.push_back(state);
    }
    return entry->second;
  };
  for (const StateId state : from) node_of(state);
  while (!open.empty()) {
    const StateId state = open.back();
    open.pop_back();
    for (const Transition& transition : protocol.leaving(state)) {
      if (transition.action == send.action) {
        const SymbolicStep step = symbolic_step(logic, protocol, transition, registers, payload);
        system_.edges.push_back({node_of(state),
                                 goal,
                                 {step.inputs.begin() + std::ssize(payload), step.inputs.end()},
                                 step.guard,
                                 system_.variables});
      } else if (!transition.involves(send.sender)) {
        const SymbolicStep step = symbolic_step(logic, protocol, transition, registers,
                                                fresh_payload(logic, protocol, transition.signature));
        system_.edges.push_back(
            {node_of(state), node_of(transition.to), step.inputs, step.guard, step.next + payload});
      }
    }
  }
  freeze_unread_variables(system_);
  closure_ = backward_closure(logic, system_, accelerate(logic, system_), goal);
  if (!closure_.exact) loops_end_ = loops_end(logic, system_);
}

bool CanSend::never(StateId state, const Terms& registers, const Terms& payload) {
  System from_here = system_;
  const std::uint32_t start = from_here.add_node();
  from_here.edges.push_back({start, nodes_.at(state), {}, logic_.context().bool_val(true), registers + payload});
  return reach(logic_, from_here, start, goal, false).answer == Reach::Answer::no;
}

}  // namespace parley
