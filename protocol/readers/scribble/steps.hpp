#pragma once

#include "protocol/readers/scribble/flow.hpp"

namespace parley::scribble {

/// What a stretch of the flow does to the variables, in terms of their values before it.
struct Effect {
  Assignments assignments;
  ExprPtr invariant;
};

/// A message together with the empty steps around it.
struct FlowStep {
  const Node* message = nullptr;
  ExprPtr guard;
  Effect effect;
  std::vector<NodeId> targets;
};

/// The flow without its empty steps. Assignments go with the message before them, or with the one after
/// them if a choice lies between. Variables that no guard depends on are left out.
class FlowSteps {
 public:
  FlowSteps(const Flow& flow, std::size_t variable_count);

  [[nodiscard]] bool is_register(std::uint32_t variable) const { return is_register_[variable]; }
  /// Passes the jumps from `node` to the next message, choice or end, adding them to `effect`.
  NodeId settle(NodeId node, Effect& effect) const;
  /// The steps that leave any of `nodes`, with equal messages merged. `may_end` is set if one is an end.
  std::vector<FlowStep> leaving(const std::vector<NodeId>& nodes, bool& may_end) const;

 private:
  void pass(const Node& node, Effect& effect) const;
  [[nodiscard]] ExprPtr same_as_first_copy(const Node& copy) const;
  [[nodiscard]] bool is_read_from(std::vector<NodeId> nodes, std::uint32_t variable) const;
  [[nodiscard]] bool can_adopt(const FlowStep& step, const FlowStep& other) const;

  const Flow& flow_;
  std::vector<bool> is_register_;
};

}  // namespace parley::scribble
