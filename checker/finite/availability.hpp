#pragma once

#include "base/deadline.hpp"
#include "checker/blocked_roles.hpp"
#include "protocol/protocol.hpp"

namespace parley {

/// Can one of some messages reach the head of the channel from `sender` to `receiver`, while the receiver
/// does nothing? Guards are not looked at.
struct AvailabilityQuery {
  StateId from = 0;
  RoleId sender = 0;  ///< `no_role` for any message of anybody
  RoleId receiver = 0;
  std::vector<SignatureId> signatures;  ///< sorted
  RoleId also_blocked = no_role;
  /// Where branches are written one after another, only this lane of the receiver waits at first.
  RoleId waiting = receiver;

  /// Can another message get into the mailbox ahead of that of `due`?
  static AvailabilityQuery of_race(const Transition& due) {
    return {.from = due.to, .sender = no_role, .receiver = due.receiver, .also_blocked = due.sender};
  }

  [[nodiscard]] bool is_goal(const Transition& step) const;
  /// Adds whom `step` blocks. False if no message of the sender can come first after it.
  bool pass(const Network& network, const Transition& step, BlockedRoles& blocked) const;
};

struct Availability {
  enum class Answer : std::uint8_t { no, yes, gave_up };
  Answer answer = Answer::no;
  std::vector<TransitionId> walk;  ///< for `yes`; its last step carries the message
};

/// Searches the pairs of a state and a blocked set, which can be exponentially many.
Availability walk_availability(const Protocol& protocol, const AvailabilityQuery& query, std::size_t work);
/// The search, and past `work` the SAT solver.
Availability find_availability(const Protocol& protocol, const AvailabilityQuery& query, std::size_t work,
                               const Deadline& deadline);

/// Asks a SAT solver for the walk.
Availability solve_availability(const Protocol& protocol, const AvailabilityQuery& query, const Deadline& deadline);

}  // namespace parley
