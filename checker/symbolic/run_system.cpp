#include "checker/symbolic/run_system.hpp"

namespace parley {

RunSystem::RunSystem(SmtContext& smt, const Protocol& protocol, const Invariants& invariants)
    : System{.variables = fresh_registers(smt, protocol),
             .nodes = static_cast<std::uint32_t>(protocol.states.size())},
      start(add_node()),
      goal(add_node()) {
  for (const Transition& transition : protocol.transitions) {
    const SymbolicStep step =
        symbolic_step(smt, protocol, transition, variables, fresh_payload(smt, protocol, transition.signature));
    edges.push_back(
        {.from = transition.from,
         .to = transition.to,
         .inputs = step.inputs,
         .guard = smt.all(
             {step.guard, holds_of(smt, invariants.empty() ? nullptr : invariants[transition.from], variables)}),
         .next = step.next});
  }
  edges.push_back({.from = start,
                   .to = protocol.initial,
                   .guard = smt.context().bool_val(true),
                   .next = terms_of(smt, protocol.initial_registers())});
}

}  // namespace parley
