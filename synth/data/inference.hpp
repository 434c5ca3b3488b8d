#pragma once

#include "protocol/loops.hpp"
#include "solver/partial_stepper.hpp"
#include "synth/data/role_facts.hpp"
#include "synth/data/shortcuts.hpp"

namespace parley {

/// Takes transitions on a role's slots, of which some are unknown. It follows the plans, and where a step has none,
/// works on the registers alone.
class Inference {
 public:
  Inference(const RoleFacts& facts, Shortcuts& used);

  /// Unless the answer is `no`, `slots` become what is known after the step. A null payload is any payload.
  Chance step(const Transition& step, const Values* payload, Values& slots);
  /// Whether some payload passes. `yes` also says that the slots tell which do.
  Chance can_send(const Transition& send, const Values& slots);
  /// For a send that is `yes`.
  Message draw(const Transition& send, const Values& slots, std::uint64_t entropy, Palette* palette);
  /// Both are `yes`, and allow the same payloads. False if in doubt.
  bool allow_the_same(const Transition& a, const Values& of_a, const Transition& b, const Values& of_b);
  /// The slots on which the plan for the step's payload depends.
  SlotSet slots_tested(const Transition& step, const Values& slots);

  enum class Passage : std::uint8_t { none, made, endless };
  /// Goes along an unseen loop while only one step is possible, and moves `state` and `slots` to where that ends.
  /// It takes at most `steps_left`, but a leap over many rounds is one.
  Passage pass_loop(StateId& state, Values& slots, std::size_t& steps_left);

  [[nodiscard]] Stepper& exact() { return registers_.exact(); }

 private:
  struct Remembered {
    SlotSet known;
    bool sees_payload;
    const StepPlan* plan;
  };

  static SlotSet known_in(const Values& slots);
  const StepPlan* plan_for(const Transition& step, SlotSet known, bool sees_payload);
  const StepPlan* plan_for(const Transition& step, const Values& slots, bool sees_payload) {
    return facts_.has_plans() ? plan_for(step, known_in(slots), sees_payload) : nullptr;
  }
  /// Null unless the state has only unseen steps, and the checks bar all but one.
  const Transition* only_way(StateId state, const Values& slots);

  const RoleFacts& facts_;
  const Protocol& protocol_;
  const Loops& loops_;
  Shortcuts& used_;
  PartialStepper registers_;
  std::vector<std::vector<Remembered>> plans_;  // by transition, so that no lock is taken
  LoopLeaper leaper_;
  Values scratch_;
  Values trial_;
};

}  // namespace parley
