#pragma once

#include <boost/dynamic_bitset.hpp>

#include "protocol/protocol.hpp"

namespace parley {

/// The roles that cannot act on an availability walk, because they wait, directly or through others, for a role
/// that does nothing.
class BlockedRoles {
 public:
  BlockedRoles(const Protocol& protocol, RoleId idle) : roles_(protocol.roles.size()) { add(idle); }

  void add(RoleId role) { roles_.set(role); }

  void pass(const Network& network, const Transition& step) {
    const Blocking rule = network.blocking(step);
    if (contains(rule.cause)) add(rule.effect);
  }

  [[nodiscard]] bool contains(RoleId role) const { return roles_[role]; }
  [[nodiscard]] bool is_subset_of(const BlockedRoles& other) const { return roles_.is_subset_of(other.roles_); }
  bool operator<(const BlockedRoles& other) const { return roles_ < other.roles_; }

 private:
  boost::dynamic_bitset<> roles_;
};

}  // namespace parley
