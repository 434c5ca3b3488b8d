#pragma once

#include "protocol/branches.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

#include <optional>
#include <vector>

namespace parley {

/// A shared table for `Unfolding`. A lane is one role in one branch, and those of the main branch are numbered as
/// the roles are.
///
/// Under arrivals, what comes from a role that is not seen shows the order of its sends to one receiver only. So
/// each such channel has a sender of its own, numbered after the roles.
struct UnfoldingPlan {
  struct Lane {
    std::uint32_t role;
    std::uint32_t outer;  ///< the role's lane in the branch around this one
    bool has_siblings;    ///< the role is in a concurrent branch too
  };
  struct Ends {
    std::uint32_t sender = 0;
    std::uint32_t receiver = 0;
    /// Of a message to a role that is not seen: the sender of its own that answers, if there is one.
    std::uint32_t answerer = no_lane;
  };
  static constexpr std::uint32_t no_lane = UINT32_MAX;

  explicit UnfoldingPlan(const Protocol& protocol);

  /// A queue holds one role's events of one action.
  static std::uint32_t sends_of(const Transition& step) { return 2 * step.action; }
  static std::uint32_t takings_of(const Transition& step) { return 2 * step.receivers_action + 1; }
  static bool holds_sends(std::uint32_t queue) { return queue % 2 == 0; }
  [[nodiscard]] std::uint32_t receiver_of(std::uint32_t sends) const { return owners[sends + 1]; }
  /// Nothing if no transition has such an event.
  [[nodiscard]] std::optional<std::uint32_t> queue_of(const Event& event) const;

  const Branches& branches;
  std::uint32_t owner_count;  ///< the roles, and the senders of their own
  std::vector<Lane> lanes;
  std::vector<std::uint32_t> first_lane;                       ///< by branch, with one more at the end
  std::vector<Ends> ends;                                      ///< lanes, by transition
  std::vector<std::vector<const Transition*>> openers;         ///< by fork that is one way of a choice
  std::vector<std::uint32_t> owners;                           ///< by queue
  std::vector<std::vector<BranchId>> branches_with;            ///< by action, those that have a transition of it
  boost::unordered_flat_map<std::uint64_t, ActionId> actions;  ///< by `channel_key`
};

}  // namespace parley
