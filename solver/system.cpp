#include "solver/system.hpp"

#include "base/components.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/guard/value_source.hpp"
#include "protocol/value_access.hpp"

#include <algorithm>
#include <cassert>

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

// Cone of influence: a variable matters if a guard reads it, or one that matters is computed from it.
void System::freeze_unread_variables() {
  std::map<unsigned, std::uint32_t> index_of;
  for (const z3::expr& variable : variables) index_of.emplace(variable.id(), index_of.size());
  const auto add_variables_of = [&](const z3::expr& term, std::vector<std::uint32_t>& indices) {
    for (const z3::expr& constant : constants_in(term)) {
      if (const auto found = index_of.find(constant.id()); found != index_of.end())
        indices.push_back(found->second);
    }
  };
  Adjacency computed_from(variables.size());
  std::vector<std::uint32_t> tested;
  for (const Edge& edge : edges) {
    add_variables_of(edge.guard, tested);
    for (std::size_t i = 0; i < edge.next.size(); ++i) add_variables_of(edge.next[i], computed_from[i]);
  }
  const std::vector<bool> matters = reachable_from(computed_from, std::move(tested));
  for (Edge& edge : edges) {
    for (std::size_t i = 0; i < edge.next.size(); ++i) {
      if (!matters[i]) edge.next[i] = variables[i];
    }
  }
}

void prepare_for(SmtContext& smt, const Protocol& protocol, std::size_t constants) {
  std::vector<ExprPtr> formulas;
  std::size_t widest_payload = 0;
  for (const Register& each : protocol.registers) formulas.push_back(make_literal(each.initial));
  for (const Transition& transition : protocol.transitions) {
    formulas.insert(formulas.end(),
                    {transition.guard ? transition.guard->formula() : nullptr, transition.invariant});
    for (const Assertion& assertion : transition.assertions) formulas.push_back(assertion.condition);
    widest_payload = std::max(widest_payload, transition.payload_names.size());
  }
  // A question holds two copies of the registers and of a payload, and a step may bring as many new strings.
  // Where messages overtake their like, it also holds an earlier payload.
  if (protocol.network.reorders()) constants += widest_payload;
  smt.prepare_for(formulas, constants + 4 * (protocol.registers.size() + widest_payload));
}

Terms fresh_registers(SmtContext& smt, const Protocol& protocol) {
  Terms terms;
  for (const Register& each : protocol.registers) terms.push_back(smt.fresh(each.initial.type()));
  return terms;
}

Terms fresh_payload(SmtContext& smt, const Protocol& protocol, SignatureId signature) {
  Terms terms;
  for (const std::string& type : protocol.signatures[signature].types) terms.push_back(smt.fresh(type_named(type)));
  return terms;
}

Terms terms_of(SmtContext& smt, const Values& values) {
  Terms terms;
  for (const Value& value : values) terms.push_back(smt.term(value));
  return terms;
}

z3::expr holds_of(SmtContext& smt, const ExprPtr& condition, const Terms& registers) {
  return condition ? smt.holds(*condition, {.current = registers}) : smt.context().bool_val(true);
}

SymbolicStep symbolic_step(SmtContext& smt, const Protocol& protocol, const Transition& transition,
                           const Terms& registers, const Terms& payload) {
  assert(registers.size() == protocol.registers.size());
  Terms conditions;
  const auto require_string = [&](const z3::expr& term) {
    if (smt.string_stride() == 0 || term.is_numeral()) return;
    // What a register holds is a string. Saying so here spares the search for that invariant.
    Terms reasons{smt.is_string(term)};
    for (std::size_t slot = 0; slot < registers.size(); ++slot) {
      if (protocol.registers[slot].initial.type() == Type::string) reasons.push_back(term == registers[slot]);
    }
    conditions.push_back(smt.any(reasons));
  };
  for (std::size_t item = 0; item < transition.payload_names.size(); ++item) {
    if (protocol.payload_type(transition, item) == Type::string) require_string(payload[item]);
  }
  if (!transition.guard) return {.inputs = payload, .guard = smt.all(conditions), .next = registers};
  Bindings bindings{.payload = payload, .current = registers, .next = registers};
  Terms inputs = payload;
  for (const std::uint32_t slot : transition.guard->implicit()) {
    inputs.push_back(smt.fresh(protocol.registers[slot].initial.type()));
    bindings.next[slot] = inputs.back();
    if (protocol.registers[slot].initial.type() == Type::string) require_string(inputs.back());
  }
  for (const Guard::Update& update : transition.guard->updates())
    bindings.next[update.slot] = smt.term(*update.value, bindings);
  for (const ExprPtr& condition : transition.guard->conditions())
    conditions.push_back(smt.holds(*condition, bindings));
  return {.inputs = inputs, .guard = smt.all(conditions), .next = bindings.next};
}

namespace {

Value value_of(const SmtContext& smt, const z3::expr& constant, Type type) {
  std::optional<Value> value = smt.value(constant, type);
  if (!value) throw std::length_error("a value of the run that it found is too large");
  return std::move(*value);
}

}  // namespace

Values register_values(const SmtContext& smt, const Protocol& protocol, const Terms& constants) {
  Values values;
  for (std::size_t slot = 0; slot < protocol.registers.size(); ++slot) {
    values.push_back(value_of(smt, constants[slot], protocol.registers[slot].initial.type()));
  }
  return values;
}

Step step_with_values(const SmtContext& smt, const Protocol& protocol, TransitionId transition,
                      std::span<const z3::expr> payload) {
  Step step{transition, {}};
  for (const std::string& name : protocol.signatures[protocol.transitions[transition].signature].types) {
    const Type type = type_named(name);
    step.values.push_back(type == Type::opaque ? simplest_value(name)
                                               : value_of(smt, payload[step.values.size()], type));
  }
  return step;
}

}  // namespace parley
