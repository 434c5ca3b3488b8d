#pragma once

#include "protocol/builder.hpp"
#include "readers/scribble/module_set.hpp"

#include <map>

namespace parley::scribble {

using PointId = std::uint32_t;
/// New values by variable, all set at once.
using Assignments = std::map<std::uint32_t, ExprPtr>;

/// A point of control. Only a message point takes a step; the others are passed in no time. An `attempt` leads to
/// its body and its handler, a `fork` to its branches, and the `end` of each of those to the block's `join`.
struct FlowPoint {
  enum class Kind : std::uint8_t { end, message, choice, jump, attempt, fork, join };
  Kind kind = Kind::jump;
  RoleId sender = 0;     ///< or the chooser
  RoleId receiver = 0;   ///< or the role that may give up
  bool is_copy = false;  ///< of a message to several receivers, after the first
  SignatureId signature = 0;
  Place place;
  std::vector<PointId> next;
  const MessageForm* form = nullptr;  ///< names the payload
  const Statement* assertion = nullptr;
  PointId join = 0;   ///< of a fork
  ExprPtr condition;  ///< a message's guard, or the invariant or assertion that holds on entering a jump
  Assignments assignments;
};

/// The protocol with `do`, `rec` and `continue` turned into edges. Names are resolved here, once.
struct Flow {
  std::vector<FlowPoint> points;
  std::map<PointId, std::string> branch_names;  ///< by the first point of the branch
  PointId start = 0;
};

Flow expand(ModuleSet& modules, const Declaration& main, ProtocolBuilder& builder);
/// Moves the branches of `par` that hold no message in front of their block, and drops a block that has no other.
void lift_empty_branches(Flow& flow);
/// Refuses unguarded recursion and branches that the wrong role opens, and warns of dead text.
void check_flow(const Flow& flow, ProtocolBuilder& builder);
/// Removes the empty steps, makes the graph deterministic, and adds it to `builder`.
void add_states(const Flow& flow, const std::vector<Variable>& variables, ProtocolBuilder& builder);

}  // namespace parley::scribble
