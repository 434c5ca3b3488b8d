#pragma once

#include "solver/backward.hpp"

namespace parley {

/// From which states and values a role can send a message, or give up on one, after zero or more steps that it does
/// not see.
class CanSend {
 public:
  /// The formulas will speak of `registers` and `payload`, which is empty for a time-out.
  /// Only what `from` leads to is looked at.
  CanSend(SmtContext& smt, const Protocol& protocol, RoleId role, const Transition& send, const Terms& registers,
          const Terms& payload, const std::vector<StateId>& from);

  /// Implies that the message can be sent. Unless `is_exact`, that may hold elsewhere too.
  [[nodiscard]] const z3::expr& at(StateId state) const { return closure_.can_reach[nodes_.at(state)]; }
  [[nodiscard]] bool is_exact() const { return closure_.exact; }

  /// Proves, if it can, that with these constants the message can never be sent.
  bool never(StateId state, const Terms& registers, const Terms& payload);

 private:
  static constexpr std::uint32_t goal = 0;

  SmtContext& smt_;
  System system_;
  std::map<StateId, std::uint32_t> nodes_;
  BackwardClosure closure_;
};

}  // namespace parley
