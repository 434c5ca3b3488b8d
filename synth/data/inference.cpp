#include "synth/data/inference.hpp"
#include "protocol/outcome.hpp"

#include <algorithm>
#include <bit>

namespace parley {

Inference::Inference(const RoleFacts& facts, Shortcuts& used)
    : facts_(facts),
      protocol_(facts.protocol()),
      loops_(protocol_.table<Loops>()),
      used_(used),
      registers_(protocol_),
      plans_(facts.has_plans() ? protocol_.transitions.size() : 0),
      scratch_(facts.slots().size()) {}

SlotSet Inference::known_in(const Values& slots) {
  SlotSet known = 0;
  for (std::size_t slot = 0; slot < slots.size(); ++slot) known |= is_known(slots[slot]) ? slot_bit(slot) : 0;
  return known;
}

const StepPlan* Inference::plan_for(const Transition& step, SlotSet known, bool sees_payload) {
  constexpr std::size_t most_remembered = 32;
  std::vector<Remembered>& plans = plans_[step.id];
  for (const Remembered& each : plans) {
    if (each.known == known && each.sees_payload == sees_payload) return each.plan;
  }
  if (plans.size() == most_remembered) plans.clear();
  return plans.emplace_back(known, sees_payload, facts_.plan(step, known, sees_payload)).plan;
}

Chance Inference::step(const Transition& step, const Values* payload, Values& slots) {
  if (!step.guard) return Chance::yes;
  const StepPlan* plan = plan_for(step, slots, payload != nullptr);
  if (plan == nullptr) {
    const Chance chance = registers_.step(step, payload, slots);
    if (slots.size() == protocol_.registers.size()) return chance;
    for (const std::uint32_t slot : facts_.slots_over(step.guard->writes())) {
      if (slot >= protocol_.registers.size()) ValueAccess::forget(slots[slot]);
    }
    return chance;
  }
  const Value* items = payload != nullptr ? payload->data() : nullptr;
  if (!all_hold(plan->checks, {items, slots.data()})) return Chance::no;
  const Chance chance = plan->needs_sampler ? can_send(step, slots) : plan->is_open ? Chance::maybe : Chance::yes;
  if (chance == Chance::no) return chance;
  plan->apply(items, slots, scratch_);
  plan->forget(slots);
  return chance;
}

Chance Inference::can_send(const Transition& send, const Values& slots) {
  if (!send.guard) return Chance::yes;
  const StepPlan* seen = plan_for(send, slots, /*sees_payload=*/true);
  const StepPlan* gate = plan_for(send, slots, /*sees_payload=*/false);
  if (seen == nullptr || gate == nullptr) {
    if (!all_known(slots, send.guard->tested()))
      return registers_.step(send, nullptr, trial_ = slots) == Chance::no ? Chance::no : Chance::maybe;
    // In a well-formed protocol the only way out of a state is open.
    return protocol_.leaving(send.from).size() == 1 || exact().enabled(send, slots) ? Chance::yes : Chance::no;
  }
  if (!all_hold(gate->checks, {nullptr, slots.data()})) return Chance::no;
  if (seen->is_open) return Chance::maybe;
  if (gate->needs_sampler && !exact().enabled(send, slots, &*seen->sampler)) return Chance::no;
  if (send.sender == facts_.role() && seen->tested >> (protocol_.registers.size() % most_slots) != 0)
    ++used_.known_terms;
  return Chance::yes;
}

Message Inference::draw(const Transition& send, const Values& slots, std::uint64_t entropy, Palette* palette) {
  const StepPlan* plan = send.guard ? plan_for(send, slots, /*sees_payload=*/true) : nullptr;
  return exact().draw(send, slots, entropy, palette, plan != nullptr && plan->sampler ? &*plan->sampler : nullptr);
}

SlotSet Inference::slots_tested(const Transition& step, const Values& slots) {
  const StepPlan* plan = step.guard ? plan_for(step, slots, /*sees_payload=*/true) : nullptr;
  return plan != nullptr ? plan->tested : 0;
}

bool Inference::allow_the_same(const Transition& a, const Values& of_a, const Transition& b,
                               const Values& of_b) try {
  const auto agrees = [&](std::uint32_t slot) { return is_known(of_a[slot]) && of_a[slot] == of_b[slot]; };
  if (have_same_conditions(a, b) && (!a.guard || std::ranges::all_of(a.guard->tested(), agrees))) return true;
  if (a.guard && b.guard && !a.guard->leaves_payload_open() && !b.guard->leaves_payload_open() &&
      a.guard->payload_read() == b.guard->payload_read())
    return draw(a, of_a, 0, nullptr) == draw(b, of_b, 0, nullptr);
  const StepPlan* one = plan_for(a, of_a, /*sees_payload=*/true);
  const StepPlan* other = plan_for(b, of_b, /*sees_payload=*/true);
  if (one == nullptr || other == nullptr || !std::ranges::equal(one->checks, other->checks, is_same)) return false;
  for (SlotSet left = one->tested; left != 0; left &= left - 1) {
    if (!agrees(static_cast<std::uint32_t>(std::countr_zero(left)))) return false;
  }
  return true;
} catch (const ValueOverflow&) {
  return false;
}

const Transition* Inference::only_way(StateId state, const Values& slots) {
  const SlotSet known = known_in(slots);
  const Transition* way = nullptr;
  for (const Transition& step : protocol_.leaving(state)) {
    const StepPlan* plan = step.involves(facts_.role()) ? nullptr : plan_for(step, known, /*sees_payload=*/false);
    if (plan == nullptr) return nullptr;
    if (!all_hold(plan->checks, {nullptr, slots.data()}))
      leaper_.note_barred(*plan);
    else if (std::exchange(way, &step) != nullptr || plan->loses_value)
      return nullptr;
  }
  return way;
}

// A well-formed state that is not final has a step, so the only one left is taken whatever else its guard says.
Inference::Passage Inference::pass_loop(StateId& state, Values& slots, std::size_t& steps_left) {
  Passage passage = Passage::none;
  leaper_.start();
  for (; steps_left > 0 && facts_.is_on_loop(state); --steps_left) {
    const Transition* step = only_way(state, slots);
    if (step == nullptr) break;
    const StepPlan& plan = *plan_for(*step, slots, /*sees_payload=*/false);
    plan.apply(nullptr, slots, scratch_);
    plan.forget(slots);
    leaper_.note_taken(plan);
    state = step->to;
    passage = Passage::made;
    if (loops_.round_of(step->id) == Loops::far) continue;
    const LoopLeaper::Leap leap = leaper_.arrive({.low = step->id}, slots);
    if (leap == LoopLeaper::Leap::endless) return Passage::endless;
    if (leap == LoopLeaper::Leap::made) ++used_.leaps;
  }
  return passage;
}

}  // namespace parley
