#pragma once

#include "checker/verdict.hpp"
#include "protocol/protocol.hpp"

#include <deque>
#include <set>

/// The definitions, computed by brute force for protocols without data, on the protocol's network. They share no
/// code with the product's checker, machines or monitor.
namespace parley::test {

using Faults = std::set<std::pair<RoleId, Condition>>;

/// Every role and condition that fails. Empty exactly if the protocol is implementable.
Faults reference_faults(const Protocol& protocol);

/// Lets the canonical machines do everything, up to `events` events and `most_traces` classes of traces.
struct Exploration {
  bool goes_wrong = false;
  bool is_whole = true;  ///< no run was cut
};
Exploration explore_machines(const Protocol& protocol, std::size_t events, std::size_t most_traces);

/// The place among `sends`, which are on their way, of the one that `receive` can take.
std::optional<std::size_t> deliverable(Network::Kind network, const Trace& sends, const Event& receive);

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
  [[nodiscard]] std::size_t in_flight() const { return in_flight_.size(); }

 private:
  const Protocol& protocol_;
  std::vector<Subset> states_;
  Trace in_flight_;  // the sends, in their order
};

bool machines_can_perform(const Protocol& protocol, const Trace& trace);

bool conforms(const Protocol& protocol, const Trace& trace);
bool is_complete(const Protocol& protocol, const Trace& trace);
/// Whether some way to insert receives, each after its arrival, gives a trace that conforms, or is complete.
bool conforms_by_arrivals(const Protocol& protocol, const Trace& trace, bool complete);
/// The first event after which the trace does not conform.
std::optional<std::size_t> first_bad_index(const Protocol& protocol, const Trace& trace);

}  // namespace parley::test
