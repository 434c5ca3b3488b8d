#pragma once

#include "base/sorted.hpp"
#include "protocol/protocol.hpp"

#include <algorithm>
#include <vector>

namespace parley {

/// Which moves commute: neither disables the other, and both orders lead to the same configuration. Those of two
/// roles do, unless both send and may do so to one mailbox. A send to any other is a fault in either order.
class Independence {
 public:
  explicit Independence(const Protocol& protocol)
      : mailboxes_(protocol.roles.size()), sends_race_(protocol.roles.size()) {
    if (!protocol.network.has_mailboxes()) return;
    std::vector<std::vector<RoleId>> senders(protocol.roles.size());
    for (const Transition& step : protocol.transitions) {
      if (!step.is_silent()) senders[step.receiver].push_back(step.sender);
    }
    for (RoleId receiver = 0; receiver < static_cast<RoleId>(senders.size()); ++receiver) {
      sort_unique(senders[receiver]);
      for (const RoleId sender : senders[receiver]) {
        mailboxes_[sender].push_back(receiver);
        if (senders[receiver].size() > 1) sends_race_[sender] = true;
      }
    }
  }

  [[nodiscard]] bool commute(const Move& a, const Move& b) const {
    const std::vector<RoleId>& own = mailboxes_[a.role];
    return a.role != b.role && (a.kind != EventKind::send || b.kind != EventKind::send ||
                                std::ranges::find_first_of(own, mailboxes_[b.role]) == own.end());
  }
  /// Some other role's send does not commute with those of `role`.
  [[nodiscard]] bool sends_race(RoleId role) const { return sends_race_[role]; }

 private:
  std::vector<std::vector<RoleId>> mailboxes_;  // by sender
  std::vector<bool> sends_race_;
};

}  // namespace parley
