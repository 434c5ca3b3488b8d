#pragma once

#include <map>

#include "protocol/builder.hpp"
#include "readers/scribble/module_set.hpp"

namespace parley::scribble {

using PointId = std::uint32_t;
/// New values by variable, all set at once.
using Assignments = std::map<std::uint32_t, ExprPtr>;

/// A point of control. Only a message point takes a step; the others are passed in no time.
struct FlowPoint {
  enum class Kind : std::uint8_t { end, message, choice, jump };
  Kind kind = Kind::jump;
  RoleId sender = 0;  ///< or the chooser
  RoleId receiver = 0;
  bool is_copy = false;  ///< of a message to several receivers, after the first
  SignatureId signature = 0;
  Place place;
  std::vector<PointId> next;
  const MessageForm* form = nullptr;  ///< names the payload
  ExprPtr condition;                  ///< a message's guard, or the invariant that holds on entering a jump
  Assignments assignments;
};

/// The protocol with `do`, `rec` and `continue` turned into edges. Names are resolved here, once.
struct Flow {
  std::vector<FlowPoint> points;
  PointId start = 0;
};

Flow expand(const ModuleSet& modules, const Declaration& main, ProtocolBuilder& builder);
/// Refuses unguarded recursion and branches that the wrong role opens, and warns of dead text.
void check_flow(const Flow& flow, ProtocolBuilder& builder);
/// Removes the empty steps, makes the graph deterministic, and adds it to `builder`.
void add_states(const Flow& flow, const std::vector<Variable>& variables, ProtocolBuilder& builder);

}  // namespace parley::scribble
