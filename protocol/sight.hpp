#pragma once

#include "protocol/message.hpp"

#include <vector>

namespace parley {

/// Which events a log holds. A role that is not seen may do whatever the protocol allows.
struct Sight {
  std::vector<bool> roles;  ///< those that are seen; empty for all
  /// Only under arrivals. No receive is logged, and each message arrives when it is sent.
  bool sends_only = false;

  [[nodiscard]] bool lacks_roles() const { return !roles.empty(); }
  [[nodiscard]] bool is_whole() const { return roles.empty() && !sends_only; }
  [[nodiscard]] bool sees(RoleId role) const { return roles.empty() || roles[role]; }
  [[nodiscard]] bool sees_receives_of(RoleId role) const { return !sends_only && sees(role); }
  [[nodiscard]] bool holds(const Event& event) const {
    return event.kind == EventKind::send ? sees(event.from) : sees_receives_of(event.to);
  }
  /// The log shows both ends of the channel, so they must agree.
  [[nodiscard]] bool checks(RoleId from, RoleId to) const { return sees(from) && sees_receives_of(to); }
  [[nodiscard]] bool hides(RoleId from, RoleId to) const { return !sees(from) && !sees_receives_of(to); }

  /// The same with just these roles, by role.
  [[nodiscard]] Sight only(std::vector<bool> seen) const {
    if (seen == std::vector<bool>(seen.size(), true)) seen.clear();
    return {std::move(seen), sends_only};
  }
};

}  // namespace parley
