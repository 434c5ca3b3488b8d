#pragma once

#include "protocol/protocol.hpp"

#include <boost/unordered/unordered_flat_set.hpp>

namespace parley {

/// A shared table: the events with which a session's log can begin, and those with which it can end.
class Landmarks {
 public:
  explicit Landmarks(const Protocol& protocol);

  [[nodiscard]] bool can_open(const Event& event) const { return openers_.contains(key_of(event)); }
  /// It errs towards true.
  [[nodiscard]] bool can_close(const Event& event) const { return all_close_ || closers_.contains(key_of(event)); }

 private:
  using Key = std::pair<std::uint64_t, EventKind>;

  static Key key_of(const Event& event) {
    return {channel_key(event.from, event.to, event.message.signature()), event.kind};
  }
  static Key key_of(const Transition& step, RoleId role);
  void find_openers(const Protocol& protocol);
  void find_closers(const Protocol& protocol, RoleId role, const std::vector<std::vector<TransitionId>>& entering);

  boost::unordered_flat_set<Key> openers_;
  boost::unordered_flat_set<Key> closers_;
  bool all_close_;
};

}  // namespace parley
