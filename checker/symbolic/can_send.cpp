#include "checker/symbolic/can_send.hpp"

#include "protocol/solver/ranking.hpp"
#include "protocol/solver/reach.hpp"

namespace parley {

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
  system_.freeze_unread_variables();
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
