#include "synth/data/role_facts.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/terms.hpp"
#include "protocol/unseen_steps.hpp"

namespace parley {
namespace {

/// The branches of a block come to know their registers in any order, and each set would need its plans.
constexpr std::size_t most_registers_with_blocks = 24;
constexpr std::size_t most_terms = 24;
constexpr std::size_t most_plans = 50'000;

}  // namespace

RoleFacts::RoleFacts(const Protocol& protocol, RoleId role, const ProvedFacts* proved)
    : protocol_(protocol),
      role_(role),
      proved_(proved),
      has_plans_(protocol.has_data &&
                 protocol.registers.size() <= (protocol.blocks.empty() ? most_slots : most_registers_with_blocks)),
      initial_slots_(protocol.initial_registers()),
      dead_(protocol.table<DeadRegisters>()),
      is_on_loop_(protocol.states.size()) {
  for (std::uint32_t slot = 0; slot < protocol.registers.size(); ++slot)
    slots_.push_back(register_variable(protocol, slot));
  if (!has_plans_) return;
  std::ranges::copy(terms_of_role(protocol, role, std::min(most_terms, most_slots - slots_.size())),
                    std::back_inserter(slots_));
  initial_slots_.resize(slots_.size(), ValueAccess::unknown());
  find_dead_slots();
  const UnseenSteps unseen(protocol, role);
  for (const Transition& step : protocol.transitions) {
    if (unseen.is_on_cycle(step)) is_on_loop_[step.from] = true;
  }
}

std::vector<std::uint32_t> RoleFacts::slots_over(std::vector<std::uint32_t> registers) const {
  sort_unique(registers);
  const auto is_among = [&](std::uint32_t slot) { return contains(registers, slot); };
  for (std::size_t slot = protocol_.registers.size(); slot < slots_.size(); ++slot) {
    if (std::ranges::any_of(slots_in(slots_[slot], Op::current), is_among))
      registers.push_back(static_cast<std::uint32_t>(slot));
  }
  return registers;
}

void RoleFacts::find_dead_slots() {
  for (StateId state = 0; state < protocol_.states.size(); ++state) {
    std::vector<std::uint32_t>& dead = dead_.at[state];
    for (const ExprPtr& fact : conjuncts_of(invariant(state))) {
      const std::vector<std::uint32_t> tied = slots_in(fact, Op::current);
      if (fact->op == Op::equal) std::erase_if(dead, [&](std::uint32_t slot) { return contains(tied, slot); });
    }
    dead = slots_over(std::move(dead));
  }
}

const StepPlan* RoleFacts::plan(const Transition& step, SlotSet known, bool sees_payload) const {
  if (!has_plans_ || step.is_silent() ||
      (step.guard && (!step.guard->implicit().empty() || step.guard->formula()->size > largest_term)))
    return nullptr;
  const std::lock_guard lock(mutex_);
  const std::tuple key(step.id, known, sees_payload);
  if (const auto made = plans_.find(key); made != plans_.end()) return &made->second;
  if (plans_.size() == most_plans) return nullptr;
  SlotSet wanted = ~SlotSet{0};
  for (const std::uint32_t slot : dead_.at[step.to]) wanted &= ~slot_bit(slot);
  try {
    return &plans_
                .emplace(key, plan_step(step, {protocol_, slots_, known, wanted, invariant(step.from), sees_payload,
                                               is_on_loop_[step.to]}))
                .first->second;
  } catch (const PlacedError&) {
    return nullptr;  // a term grew past the limits of a guard
  }
}

}  // namespace parley
