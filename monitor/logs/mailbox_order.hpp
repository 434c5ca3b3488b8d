#pragma once

#include "protocol/message.hpp"

#include <deque>
#include <optional>
#include <vector>

namespace parley {

/// What separate logs tell about the order of the sends to each mailbox: it is that in which its role takes them.
class MailboxOrder {
 public:
  explicit MailboxOrder(std::size_t roles) : takings_(roles), sent_(roles) {}

  /// For each receive and time-out, when it is read from its log.
  void note_taking(const Event& event) {
    takings_[event.to].push_back({.from = event.from, .is_lost = event.kind == EventKind::timeout});
  }

  /// Whether a taking of its message has been read.
  [[nodiscard]] bool is_taken(const Event& send) const { return place_of(send) < takings_[send.to].size(); }

  /// The sender of a message that is received before that of `send`, and has not been sent.
  [[nodiscard]] std::optional<RoleId> sender_ahead_of(const Event& send) const {
    for (std::size_t place = 0, own = place_of(send); place < own; ++place) {
      if (const Taking& taking = takings_[send.to][place]; !taking.is_sent && !taking.is_lost) return taking.from;
    }
    return {};
  }

  void note_send(const Event& send) {
    std::deque<Taking>& takings = takings_[send.to];
    if (const std::size_t place = place_of(send); place < takings.size()) takings[place].is_sent = true;
    while (!takings.empty() && takings.front().is_sent) takings.pop_front();
    ++sent_[send.to];
  }

  [[nodiscard]] std::uint64_t sent_to(RoleId role) const { return sent_[role]; }

 private:
  struct Taking {
    RoleId from;
    bool is_lost;
    bool is_sent = false;
  };

  [[nodiscard]] std::size_t place_of(const Event& send) const {
    const std::deque<Taking>& takings = takings_[send.to];
    std::size_t place = 0;
    while (place < takings.size() && (takings[place].is_sent || takings[place].from != send.from)) ++place;
    return place;
  }

  std::vector<std::deque<Taking>> takings_;
  std::vector<std::uint64_t> sent_;
};

}  // namespace parley
