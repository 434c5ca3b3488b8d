#pragma once

#include <deque>
#include <set>

#include "checker/verdict.hpp"
#include "protocol/protocol.hpp"

/// The definitions, computed by brute force for protocols without data. They share no code with the product's
/// checker, machines or monitor.
namespace parley::test {

using Faults = std::set<std::pair<RoleId, Condition>>;

/// Every role and condition that fails. Empty exactly if the protocol is implementable.
Faults reference_faults(const Protocol& protocol);

/// A state of a canonical machine.
using Subset = std::set<StateId>;

/// `states`, and all that they reach by steps that `role` does not see.
Subset unseen_closure(const Protocol& protocol, RoleId role, Subset states);
std::map<ActionId, Subset> moves_of(const Protocol& protocol, RoleId role, const Subset& states);
bool is_final(const Protocol& protocol, const Subset& states);

/// The canonical machines of all roles, with their channels.
class ReferenceSystem {
 public:
  explicit ReferenceSystem(const Protocol& protocol);

  [[nodiscard]] Trace enabled() const;
  /// Whether its role's machine has a move for `event`, whatever the channels hold.
  [[nodiscard]] bool has_move(const Event& event) const;
  /// False, and nothing changes, if `event` is not enabled.
  bool perform(const Event& event);
  [[nodiscard]] bool finished() const;

 private:
  const Protocol& protocol_;
  std::vector<Subset> states_;
  std::map<std::pair<RoleId, RoleId>, std::deque<SignatureId>> channels_;
};

bool machines_can_perform(const Protocol& protocol, const Trace& trace);

bool conforms(const Protocol& protocol, const Trace& trace);
bool is_complete(const Protocol& protocol, const Trace& trace);
/// The first event after which the trace does not conform.
std::optional<std::size_t> first_bad_index(const Protocol& protocol, const Trace& trace);

}  // namespace parley::test
