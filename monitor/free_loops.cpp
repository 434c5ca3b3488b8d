#include "monitor/free_loops.hpp"

#include "protocol/guard/terms.hpp"

namespace parley {

const FreeLoops::Effects& FreeLoops::effects_of(const Transition& step) {
  const auto [entry, is_new] = effects_.try_emplace(step.id);
  Effects& effects = entry->second;
  if (!is_new) return effects;
  const auto written_out = [&](const ExprPtr& expr) { return with_items_fixed(expr, step.guard.get()); };
  for (const ExprPtr& condition : step.guard ? step.guard->conditions() : std::vector<ExprPtr>()) {
    if (!slots_in(condition, Op::next).empty()) continue;
    effects.taken.checks.push_back(written_out(condition));
    effects.pinned.checks.push_back(condition);
    if (slots_in(condition, Op::payload).empty()) effects.any.checks.push_back(condition);
  }
  for (const Assertion& assertion : step.assertions)
    effects.taken.checks.push_back(written_out(assertion.condition));
  for (const auto& [slot, value] : step.guard ? step.guard->updates() : std::vector<Guard::Update>())
    effects.taken.updates.push_back({slot, written_out(value)});
  return effects;
}

void FreeLoops::note(std::span<const RunCursor::Way> ways, const Transition& taken, const Values& payload,
                     const Values& registers) {
  if (taken.guard && !taken.guard->implicit().empty()) return start();
  const Values none;
  for (const auto& [step, pinned] : ways) {
    if (step == nullptr || step == &taken) continue;
    const Effect& effect = pinned != nullptr ? effects_of(*step).pinned : effects_of(*step).any;
    const Values& values = pinned != nullptr ? *pinned : none;
    if (all_hold(effect.checks, {values.data(), registers.data()}))
      may_miss_a_way_ = true;
    else
      leaper_.note_barred(effect, values);
  }
  leaper_.note_taken(effects_of(taken).taken, payload);
}

LoopLeaper::Leap FreeLoops::arrive(const RunCursor& cursor, const Transition& taken, Values& registers) {
  if (loops_.round_of(taken.id) == Loops::far) return LoopLeaper::Leap::none;
  Fingerprint point = cursor.print();
  point.toggle(no_role - 1, taken.id);
  return leaper_.arrive(point, registers);
}

}  // namespace parley
