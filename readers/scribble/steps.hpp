#pragma once

#include "readers/scribble/flow.hpp"

namespace parley::scribble {

/// What a stretch of the flow does to the variables, in terms of their values before it.
struct Effect {
  Assignments assignments;
  ExprPtr invariant;
  std::vector<Assertion> assertions;
};

/// A message, its time-out, or a fork, together with the empty steps around it.
struct FlowStep {
  const FlowPoint* message = nullptr;
  ExprPtr guard;
  Effect effect;
  std::vector<PointId> targets;  ///< of a fork, one in each branch
  bool times_out = false;
};

/// The flow without its empty steps. Assignments go with the message before them, or with the one after
/// them if a choice lies between. Variables that no guard depends on are left out.
class FlowSteps {
 public:
  FlowSteps(const Flow& flow, std::size_t variable_count);

  [[nodiscard]] bool is_register(std::uint32_t variable) const { return is_register_[variable]; }
  /// Passes the jumps from `point` to the next point that is none, adding them to `effect`.
  PointId settle(PointId point, Effect& effect) const;
  /// The steps that leave any of `points`, with equal messages merged. `may_end` is set if one is an end.
  std::vector<FlowStep> leaving(const std::vector<PointId>& points, bool& may_end) const;

 private:
  /// The `try` whose first message is looked for.
  struct Attempt {
    const FlowPoint* point = nullptr;
    Effect before;
  };
  using Alike = std::map<std::tuple<RoleId, RoleId, SignatureId, bool, std::string>, std::size_t>;

  void pass(const FlowPoint& point, Effect& effect) const;
  void add_message(const FlowPoint& point, Effect effect, const Attempt& attempt, std::vector<FlowStep>& steps,
                   Alike& alike) const;
  void add_merged(FlowStep step, std::vector<FlowStep>& steps, Alike& first_alike) const;
  [[nodiscard]] ExprPtr same_as_first_copy(const FlowPoint& copy) const;
  [[nodiscard]] bool is_read_from(const std::vector<PointId>& points, std::uint32_t variable) const;
  [[nodiscard]] bool can_adopt(const FlowStep& step, const FlowStep& other) const;

  const Flow& flow_;
  std::vector<bool> is_register_;
};

}  // namespace parley::scribble
