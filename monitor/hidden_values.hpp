#pragma once

#include "protocol/unfolding/run_cursor.hpp"
#include "solver/partial_stepper.hpp"

#include <map>

namespace parley {

/// Spares the solver where a value that no log holds shows later. When a walk is barred by an equation with a
/// register that took a drawn value, the next walk draws the equation's solution there instead.
class HiddenValues {
 public:
  explicit HiddenValues(PartialStepper& stepper) : stepper_(stepper) {}

  /// Before a walk that makes other choices than the last.
  void forget() { pins_.clear(); }
  /// Before each walk.
  void start(std::size_t registers);
  /// Before each step: puts what has been learnt into `drawn`. False if the guard then bars the step.
  bool pass(const RunCursor::Way& way, Values& drawn, const Values& registers);
  /// After a walk that got lost with these registers. True if the same walk is worth another try.
  bool learn(const RunCursor& cursor, const Values& registers);

 private:
  /// An item of the payload of a walk's so-manieth step.
  using Origin = std::pair<std::size_t, std::uint32_t>;

  bool learn_from(const Transition& step, const Values& payload, const Values& registers);

  PartialStepper& stepper_;
  std::map<Origin, Value> pins_;
  std::vector<std::optional<Origin>> origins_;  // by register
  std::size_t steps_ = 0;
  bool has_learnt_ = false;
};

/// A quick proof that the guards bar every run, whatever the values are that no event fixes. False if in doubt.
bool is_refuted(RunCursor& cursor, const Values& registers, PartialStepper& stepper, std::size_t backlog);

}  // namespace parley
