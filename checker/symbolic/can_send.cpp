#include "checker/symbolic/can_send.hpp"

#include "solver/reach.hpp"

#include <cassert>

// The complement of the paper's epsilon-unreachability, which Send Coherence needs under a negation and so as a
// formula. The system has the steps that the role does not see, and an edge to the goal for each transition that
// sends the message. The payload is among its variables and never changes, so the backward closure of the goal is
// a condition on the registers and the payload together.

namespace parley {

CanSend::CanSend(SmtContext& smt, const Protocol& protocol, RoleId role, const Transition& send,
                 const Terms& registers, const Terms& payload, const std::vector<StateId>& from)
    : smt_(smt), system_{.variables = registers + payload, .nodes = goal + 1} {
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
      if (transition.involves(role) && transition.action_for(role) == send.action_for(role)) {
        const SymbolicStep step =
            symbolic_step(smt, protocol, transition, registers,
                          send.sender == role ? payload : fresh_payload(smt, protocol, transition.signature));
        system_.edges.push_back({.from = node_of(state),
                                 .to = goal,
                                 .inputs = {step.inputs.begin() + std::ssize(payload), step.inputs.end()},
                                 .guard = step.guard,
                                 .next = system_.variables});
      } else if (!transition.involves(role)) {
        const SymbolicStep step =
            symbolic_step(smt, protocol, transition, registers, fresh_payload(smt, protocol, transition.signature));
        system_.edges.push_back({.from = node_of(state),
                                 .to = node_of(transition.to),
                                 .inputs = step.inputs,
                                 .guard = step.guard,
                                 .next = step.next + payload});
      }
    }
  }
  system_.freeze_unread_variables();
  closure_ = backward_closure(smt, system_, accelerate(smt, system_), goal);
}

bool CanSend::never(StateId state, const Terms& registers, const Terms& payload) {
  assert(registers.size() + payload.size() == system_.variables.size());
  System from_here = system_;
  const std::uint32_t start = from_here.add_node();
  from_here.edges.push_back(
      {.from = start, .to = nodes_.at(state), .guard = smt_.context().bool_val(true), .next = registers + payload});
  return reach(smt_, from_here, start, goal, Reach::Wanted::answer).answer == Reach::Answer::no;
}

}  // namespace parley
