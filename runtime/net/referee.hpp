#pragma once

#include "protocol/channels.hpp"
#include "runtime/standing.hpp"

#include <memory>
#include <optional>

namespace parley {

/// Judges a node's program by the node's own events. Both calls may throw `RunStopped`.
class Referee {
 public:
  virtual ~Referee() = default;
  /// An event that nothing which the node has seen allows: this one, or an earlier one.
  virtual std::optional<Event> objection(const Event& event) = 0;
  /// What the role would owe if nobody moved again.
  virtual Duty duty(const Inbox& inbox) = 0;
  /// An objection that was put off.
  virtual std::optional<Event> last_objection() { return {}; }
};

/// The role's canonical machine, run beside the program. Under arrivals it takes each message as soon as it can,
/// which is exact only without blocks and time-outs.
std::unique_ptr<Referee> make_shadow(const Protocol& protocol, RoleId role);

}  // namespace parley
