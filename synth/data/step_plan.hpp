#pragma once

#include "protocol/guard/leap.hpp"
#include "protocol/guard/sampler.hpp"

namespace parley {

/// A role's slots are the registers, and after them some terms of its guards. A bit says that it has a slot's
/// value.
using SlotSet = std::uint64_t;
inline constexpr std::size_t most_slots = 64;

constexpr SlotSet slot_bit(std::size_t slot) { return SlotSet{1} << slot; }

/// What a role does for one transition when it has certain slots: the guard, worked out once in terms of those.
/// Its checks hold wherever the guard does, and its updates give every slot that can be computed afterwards.
struct StepPlan : Effect {
  /// The guard may fail although the checks hold, by what the role lacks.
  bool is_open = false;
  /// It is not open, and the payload is unseen; but only a sampler can tell whether some payload passes.
  bool needs_sampler = false;
  /// It sets a register whose value the role had to one that it will not have.
  bool loses_value = false;
  SlotSet tested = 0;
  SlotSet known_after = 0;
  std::optional<Sampler> sampler;  ///< for a payload that is seen, unless the plan is open

  /// Makes the updates. One whose value does not fit leaves its slot unknown, and the result false.
  bool apply(const Value* payload, Values& slots, Values& scratch) const {
    bool fits = true;
    const auto work_out = [&](const Guard::Update& update, Value& target) {
      if (evaluate(*update.value, {payload, slots.data()}, target) == Evaluation::ok) return;
      ValueAccess::forget(target);
      fits = false;
    };
    if (updates.size() == 1) {
      work_out(updates.front(), slots[updates.front().slot]);
    } else {
      for (const Guard::Update& update : updates) work_out(update, scratch[update.slot]);
      for (const Guard::Update& update : updates) ValueAccess::copy(scratch[update.slot], slots[update.slot]);
    }
    return fits;
  }
  void forget(Values& slots) const {
    for (const std::uint32_t slot : forgotten) ValueAccess::forget(slots[slot]);
  }
};

/// All that a plan is made from, besides its transition.
struct PlanBasis {
  const Protocol& protocol;
  std::span<const ExprPtr> slots;  ///< what each stands for
  SlotSet known;
  SlotSet wanted_after;
  ExprPtr invariant;
  bool sees_payload;
  bool leads_into_loop;  ///< an unseen one
};

/// The guard must have no implicit register.
StepPlan plan_step(const Transition& step, const PlanBasis& basis);

}  // namespace parley
