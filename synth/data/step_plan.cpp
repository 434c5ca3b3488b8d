#include "synth/data/step_plan.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/algebra.hpp"
#include "protocol/guard/terms.hpp"
#include "solver/stepper.hpp"

#include <algorithm>

// Say a role is told `y == v / 2`, and has neither v nor the slot g that stands for v / 2. The plan is open,
// assumes the equation, and sets g = y. With g in hand, the plan for its own send `z == v / 2 + 1` has the one
// check `z == g + 1`.

namespace parley {
namespace {

SlotSet slots_read_by(const ExprPtr& expr) {
  SlotSet set = 0;
  for (const std::uint32_t slot : slots_in(expr, Op::current)) set |= slot_bit(slot);
  return set;
}

class Planner {
 public:
  Planner(const Transition& step, const PlanBasis& basis)
      : step_(step), guard_(*step.guard), basis_(basis), algebra_(known_variables()) {
    for (std::size_t slot = basis.protocol.registers.size(); slot < basis.slots.size(); ++slot) {
      if (has(slot)) algebra_.assume(basis.slots[slot], variable(slot));
    }
    for (const ExprPtr& fact : conjuncts_of(basis.invariant)) algebra_.assume(fact);
  }

  StepPlan run() && {
    std::vector<ExprPtr> left = guard_.conditions();
    std::erase_if(left, [&](const ExprPtr& condition) { return add_check(condition); });
    judge(left);
    // Equations go first, as they may let the rest be checked.
    std::ranges::stable_partition(left, [](const ExprPtr& condition) { return condition->op == Op::equal; });
    for (const ExprPtr& condition : left) {
      if (!add_check(condition)) algebra_.assume(condition);
    }
    for (const ExprPtr& condition : left) algebra_.assume(condition);
    for (std::size_t slot = 0; slot < basis_.slots.size(); ++slot) add_update(static_cast<std::uint32_t>(slot));
    if (basis_.sees_payload && !plan_.is_open)
      plan_.sampler = payload_sampler(basis_.protocol, step_, plan_.checks);
    return std::move(plan_);
  }

 private:
  [[nodiscard]] bool has(std::size_t slot) const { return (basis_.known & slot_bit(slot)) != 0; }
  [[nodiscard]] ExprPtr variable(std::size_t slot) const {
    return make_variable(Op::current, static_cast<std::uint32_t>(slot), basis_.slots[slot]->type,
                         "#" + std::to_string(slot));
  }

  [[nodiscard]] std::vector<Slot> known_variables() const {
    std::vector<Slot> known;
    for (std::uint32_t slot = 0; slot < basis_.slots.size(); ++slot) {
      if (has(slot)) known.push_back({Op::current, slot, basis_.slots[slot]->type});
    }
    for (const std::uint32_t item : guard_.payload_read()) {
      if (basis_.sees_payload) known.push_back({Op::payload, item, basis_.protocol.payload_type(step_, item)});
    }
    return known;
  }

  bool add_check(const ExprPtr& condition) {
    const ExprPtr check = algebra_.rewritten(condition);
    if (check && !is_same(check, make_literal(true))) plan_.checks.push_back(check);
    plan_.tested |= slots_read_by(check);
    return check != nullptr;
  }

  /// Some value of an item passes `condition`, and no other condition cares which.
  [[nodiscard]] bool can_always_hold(const ExprPtr& condition) const {
    return condition->is_comparison() && condition->left->type == Type::integer && !may_divide_by_zero(condition) &&
           std::ranges::any_of(slots_in(condition, Op::payload), [&](std::uint32_t item) {
             const auto reads_it = [&](const ExprPtr& other) {
               return contains(slots_in(other, Op::payload), item);
             };
             const std::optional<Inversion> solved = solved_for(*condition, {.index = item});
             return solved && solved->exact && std::ranges::count_if(guard_.conditions(), reads_it) == 1;
           });
  }

  /// From the conditions that are no checks. In a well-formed protocol the only way out of a state is open.
  void judge(std::vector<ExprPtr> left) {
    const bool is_only_way = basis_.protocol.leaving(step_.from).size() == 1;
    std::erase_if(left, [&](const ExprPtr& condition) {
      return basis_.sees_payload ? is_only_way && slots_in(condition, Op::payload).empty()
                                 : is_only_way || can_always_hold(condition);
    });
    if (left.empty()) return;
    const auto reads_register = [](const ExprPtr& condition) { return !slots_in(condition, Op::current).empty(); };
    if (basis_.sees_payload) {
      plan_.is_open = true;
    } else if (std::ranges::any_of(left, reads_register) || !has_solution(left)) {
      PlanBasis seen = basis_;
      seen.sees_payload = true;
      plan_.is_open = Planner(step_, seen).run().is_open;
      plan_.needs_sampler = !plan_.is_open;
    }
  }

  [[nodiscard]] bool has_solution(const std::vector<ExprPtr>& conditions) const {
    Values payload(step_.payload_names.size());
    return payload_sampler(basis_.protocol, step_, conditions)
               .solve({payload.data()}, ValueSource(basis_.protocol), nullptr) == Sampler::Result::found;
  }

  /// A term whose registers are all known needs no slot. But in an unseen loop the registers may take too many
  /// values to keep, where a sum of them has only one.
  void add_update(std::uint32_t slot) {
    const ExprPtr& term = basis_.slots[slot];
    const bool is_kept_sum =
        basis_.leads_into_loop && term->type == Type::integer && LinearForm(term).has_only_variables();
    const bool is_wanted = (basis_.wanted_after & slot_bit(slot)) != 0 &&
                           (!term->left || is_kept_sum || (slots_read_by(term) & ~plan_.known_after) != 0);
    const ExprPtr after = is_wanted ? after_step(term, guard_) : nullptr;
    const ExprPtr value = !after                       ? nullptr
                          : after == term && has(slot) ? variable(slot)
                                                       : algebra_.rewritten(after);
    if (value) plan_.known_after |= slot_bit(slot);
    if (value && !is_same(value, variable(slot))) plan_.updates.push_back({slot, value});
    if (!value && has(slot)) plan_.forgotten.push_back(slot);
    plan_.loses_value = plan_.loses_value || (is_wanted && !value && has(slot) && !term->left);
  }

  const Transition& step_;
  const Guard& guard_;
  const PlanBasis& basis_;
  Algebra algebra_;
  StepPlan plan_;
};

}  // namespace

StepPlan plan_step(const Transition& step, const PlanBasis& basis) {
  if (!step.guard) {
    StepPlan plan;
    plan.known_after = basis.known;
    return plan;
  }
  assert(step.guard->implicit().empty());
  return Planner(step, basis).run();
}

}  // namespace parley
