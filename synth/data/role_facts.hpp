#pragma once

#include "solver/queries.hpp"
#include "synth/data/candidates.hpp"
#include "synth/data/step_plan.hpp"

#include <map>
#include <mutex>

namespace parley {

/// What is worked out once for a role, and shared by its actors: the terms that it may come to know, and the plans.
class RoleFacts {
 public:
  /// `proved` may be null.
  RoleFacts(const Protocol& protocol, RoleId role, const ProvedFacts* proved);

  /// What each slot stands for: the registers, and then the terms.
  [[nodiscard]] const std::vector<ExprPtr>& slots() const { return slots_; }
  [[nodiscard]] const Values& initial_slots() const { return initial_slots_; }
  /// Sorted: these registers, and the terms that have one of them.
  [[nodiscard]] std::vector<std::uint32_t> slots_over(std::vector<std::uint32_t> registers) const;
  /// A register that only an invariant ties to a live one is not dead here.
  [[nodiscard]] const DeadRegisters& dead() const { return dead_; }
  [[nodiscard]] ExprPtr invariant(StateId state) const {
    return proved_ != nullptr ? proved_->invariants[state] : nullptr;
  }
  /// The state lies on a loop of unseen steps.
  [[nodiscard]] bool is_on_loop(StateId state) const { return is_on_loop_[state]; }
  /// It does, and that loop is proved to end.
  [[nodiscard]] bool is_on_ending_loop(StateId state) const {
    return is_on_loop_[state] && proved_ != nullptr && proved_->loops_end[role_][state];
  }

  [[nodiscard]] bool has_plans() const { return has_plans_; }
  /// Null if the guard or the protocol is too large for one, or the guard has an implicit register.
  const StepPlan* plan(const Transition& step, SlotSet known, bool sees_payload) const;

  [[nodiscard]] const Protocol& protocol() const { return protocol_; }
  [[nodiscard]] RoleId role() const { return role_; }

 private:
  void find_dead_slots();

  const Protocol& protocol_;
  RoleId role_;
  const ProvedFacts* proved_;
  bool has_plans_;
  std::vector<ExprPtr> slots_;
  Values initial_slots_;
  DeadRegisters dead_;
  std::vector<bool> is_on_loop_;
  mutable std::mutex mutex_;
  mutable std::map<std::tuple<TransitionId, SlotSet, bool>, StepPlan> plans_;
};

}  // namespace parley
