#include "protocol/solver/system.hpp"

#include "protocol/guard/guard.hpp"
#include "protocol/guard/value_source.hpp"
#include "protocol/value_access.hpp"

namespace parley {

std::vector<std::vector<std::uint32_t>> System::leaving() const {
  std::vector<std::vector<std::uint32_t>> lists(nodes);
  for (std::uint32_t index = 0; index < edges.size(); ++index) lists[edges[index].from].push_back(index);
  return lists;
}

std::vector<std::vector<std::uint32_t>> System::successors() const {
  std::vector<std::vector<std::uint32_t>> lists(nodes);
  for (const Edge& edge : edges) lists[edge.from].push_back(edge.to);
  return lists;
}

Terms fresh_registers(Logic& logic, const Protocol& protocol) {
  Terms terms;
  for (const Register& each : protocol.registers) terms.push_back(logic.fresh(each.initial.type()));
  return terms;
}

Terms fresh_payload(Logic& logic, const Protocol& protocol, SignatureId signature) {
  Terms terms;
  for (const std::string& type : protocol.signatures[signature].types)
    terms.push_back(logic.fresh(type_named(type)));
  return terms;
}

Terms terms_of(Logic& logic, const Values& values) {
  Terms terms;
  for (const Value& value : values) terms.push_back(logic.term(value));
  return terms;
}

SymbolicStep symbolic_step(Logic& logic, const Protocol& protocol, const Transition& transition,
                           const Terms& registers, const Terms& payload) {
  if (!transition.guard) return {payload, logic.context().bool_val(true), registers};
  Bindings bindings{payload, registers, registers};
  Terms inputs = payload;
  for (const std::uint32_t slot : transition.guard->implicit()) {
    inputs.push_back(logic.fresh(protocol.registers[slot].initial.type()));
    bindings.next[slot] = inputs.back();
  }
  for (const Guard::Update& update : transition.guard->updates())
    bindings.next[update.slot] = logic.term(*update.value, bindings);
  Terms conditions;
  for (const ExprPtr& condition : transition.guard->conditions())
    conditions.push_back(logic.holds(*condition, bindings));
  return {inputs, logic.all(conditions), bindings.next};
}

Values register_values(const Logic& logic, const Protocol& protocol, const Terms& constants) {
  Values values;
  for (std::size_t slot = 0; slot < protocol.registers.size(); ++slot) {
    values.push_back(logic.value(constants[slot], protocol.registers[slot].initial.type()).value());
  }
  return values;
}

Step step_with_values(const Logic& logic, const Protocol& protocol, TransitionId transition,
                      std::span<const z3::expr> payload) {
  Step step{transition, {}};
  for (const std::string& name : protocol.signatures[protocol.transitions[transition].signature].types) {
    const Type type = type_named(name);
    step.values.push_back(type == Type::opaque ? simplest_value(name)
                                               : logic.value(payload[step.values.size()], type).value());
  }
  return step;
}

}  // namespace parley
