#include "solver/partial_stepper.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

// Constant propagation through one guard. A condition whose variables are all known is evaluated; an equation with
// one unknown is solved for it, which may make others ready. With r unknown, the payload x = 7 and the guard
// `x == r + 2 && s' == r`, the step learns r = 5 and sets s = 5. What is computed from an unknown is unknown.

namespace parley {
namespace {

/// The one value of `variable` under which `condition` can hold, in terms of its other variables; or null.
ExprPtr only_solution(const Expr& condition, const Slot& variable) {
  if (variable.is(condition)) return make_literal(true);
  if (condition.op == Op::logical_not && variable.is(*condition.left)) return make_literal(false);
  if (condition.op != Op::equal) return nullptr;
  // A rounded quotient is no solution, which the check of the condition then shows.
  const std::optional<Inversion> solved = solved_for(condition, variable);
  return solved ? solved->bound : nullptr;
}

}  // namespace

bool all_known(const Values& registers, const std::vector<std::uint32_t>& slots) {
  return std::all_of(slots.begin(), slots.end(), [&](std::uint32_t slot) { return is_known(registers[slot]); });
}

PartialStepper::PartialStepper(const Protocol& protocol)
    : exact_(protocol), plans_(protocol.transitions.size()), next_(protocol.registers.size()) {}

const PartialStepper::Plan& PartialStepper::plan_of(const Transition& transition) {
  std::unique_ptr<Plan>& plan = plans_[transition.id];
  if (plan) return *plan;
  plan = std::make_unique<Plan>();
  for (const ExprPtr& condition : transition.guard->conditions()) {
    Clause& clause = plan->conditions.emplace_back(Clause{.expr = condition, .variables = variables_of(condition)});
    for (const Slot& variable : clause.variables) clause.solutions.push_back(only_solution(*condition, variable));
  }
  for (const Guard::Update& update : transition.guard->updates()) {
    plan->updates.push_back({.expr = update.value, .variables = variables_of(update.value)});
  }
  if (payload_.size() < transition.payload_names.size()) payload_.resize(transition.payload_names.size());
  return *plan;
}

Value& PartialStepper::value_of(const Slot& slot, Values& registers) {
  if (slot.kind == Op::current) return registers[slot.index];
  return (slot.kind == Op::payload ? payload_ : next_)[slot.index];
}

bool PartialStepper::infer(const Plan& plan, Values& registers, bool& open) {
  const Frame frame{payload_.data(), registers.data(), next_.data()};
  for (bool learnt = true; std::exchange(learnt, false);) {
    open = false;
    for (const Clause& clause : plan.conditions) {
      std::size_t unknowns = 0;
      std::size_t last = 0;
      for (std::size_t i = 0; i < clause.variables.size(); ++i) {
        if (is_known(value_of(clause.variables[i], registers))) continue;
        ++unknowns;
        last = i;
      }
      if (unknowns == 1 && clause.solutions[last] &&
          evaluate(*clause.solutions[last], frame, value_of(clause.variables[last], registers)) == Evaluation::ok) {
        learnt = learnt || open;  // only a clause that was passed over needs another round
        unknowns = 0;
      }
      if (unknowns == 0 && !holds(*clause.expr, frame)) return false;
      open = open || unknowns > 0;
    }
  }
  return true;
}

Chance PartialStepper::step(const Transition& transition, const Values* payload, Values& registers) {
  if (!transition.guard) return Chance::yes;
  const Guard& guard = *transition.guard;
  const Plan& plan = plan_of(transition);
  assert(registers.size() >= next_.size());
  const bool tests_known = all_known(registers, guard.tested());
  if (payload != nullptr && !guard.implicit().empty() && all_known(registers, guard.reads())) {
    return exact_.apply(transition, *payload, registers) ? Chance::yes : Chance::no;
  }
  for (const std::uint32_t item : guard.payload_read())
    payload_[item] = payload != nullptr ? (*payload)[item] : ValueAccess::unknown();
  for (const std::uint32_t slot : guard.implicit()) next_[slot] = ValueAccess::unknown();
  bool open = false;
  if (!infer(plan, registers, open)) return Chance::no;
  // With any payload allowed, a condition that is still open asks only whether some payload passes.
  const bool decided = tests_known && (!open || payload == nullptr);
  if (decided && open && !exact_.enabled(transition, registers)) return Chance::no;

  const Frame frame{payload_.data(), registers.data(), nullptr};
  for (std::size_t i = 0; i < plan.updates.size(); ++i) {
    const Clause& update = plan.updates[i];
    Value& target = next_[guard.updates()[i].slot];
    const bool computable = std::all_of(update.variables.begin(), update.variables.end(),
                                        [&](const Slot& slot) { return is_known(value_of(slot, registers)); });
    if (!computable || evaluate(*update.expr, frame, target) != Evaluation::ok) target = ValueAccess::unknown();
  }
  for (const std::uint32_t slot : guard.writes()) registers[slot] = std::move(next_[slot]);
  return decided ? Chance::yes : Chance::maybe;
}

}  // namespace parley
