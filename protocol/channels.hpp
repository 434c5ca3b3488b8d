#pragma once

#include "base/queue.hpp"
#include "protocol/message.hpp"

#include <algorithm>
#include <memory>
#include <span>

namespace parley {

/// The channels that lead to one role, and which of them it listens to. A channel exists once it is used.
/// The `Network` puts messages in, and says which can be taken out.
class Inbox {
 public:
  struct Channel {
    Queue<Message> messages;
    std::uint64_t given_up = 0;  ///< time-outs that came before their message, so `messages` is empty
    RoleId from = 0;
    std::uint64_t open_in = 0;  ///< the turn in which the role listens here and has left no message
  };

  explicit Inbox(std::size_t roles) : by_sender_(roles) {}
  Inbox(const Inbox& other) : order(other.order), by_sender_(other.by_sender_.size()), turn_(other.turn_) {
    for (const std::unique_ptr<Channel>& channel : other.channels_) add(channel->from) = *channel;
  }
  Inbox(Inbox&&) = default;
  Inbox& operator=(Inbox&&) = default;

  Channel& from(RoleId sender) {
    if (by_sender_[sender] == nullptr) [[unlikely]]
      return add(sender);
    return *by_sender_[sender];
  }
  /// Null if it has never been used.
  [[nodiscard]] const Channel* find(RoleId sender) const { return by_sender_[sender]; }
  [[nodiscard]] const std::vector<std::unique_ptr<Channel>>& channels() const { return channels_; }

  /// The role has acted: it listens nowhere until `open` says so.
  void next_turn() { ++turn_; }
  void open(Channel& channel) const { channel.open_in = turn_; }
  static void close(Channel& channel) { channel.open_in = 0; }
  [[nodiscard]] bool is_open(const Channel& channel) const { return channel.open_in == turn_; }

  [[nodiscard]] bool empty() const {
    return std::all_of(channels_.begin(), channels_.end(), [](const auto& each) { return each->messages.empty(); });
  }
  /// The receives of all its messages, channel by channel.
  [[nodiscard]] Trace unread(RoleId owner) const {
    Trace events;
    for (const std::unique_ptr<Channel>& channel : channels_) {
      for (std::size_t i = 0; i < channel->messages.size(); ++i)
        events.push_back({EventKind::receive, channel->from, owner, channel->messages[i]});
    }
    return events;
  }
  void clear() {
    next_turn();
    order.clear();
    for (const std::unique_ptr<Channel>& channel : channels_) {
      channel->messages.clear();
      channel->given_up = 0;
    }
  }

  /// Only in a mailbox: the sender of each message, the oldest first.
  Queue<RoleId> order;

 private:
  [[gnu::noinline]] Channel& add(RoleId sender) {
    Channel& channel = *channels_.emplace_back(std::make_unique<Channel>());
    channel.from = sender;
    return *(by_sender_[sender] = &channel);
  }

  std::vector<Channel*> by_sender_;
  std::vector<std::unique_ptr<Channel>> channels_;
  std::uint64_t turn_ = 1;
};

using Inboxes = std::vector<Inbox>;  ///< by receiver

inline Inboxes make_inboxes(std::size_t roles) {
  Inboxes inboxes;
  inboxes.reserve(roles);
  for (std::size_t role = 0; role < roles; ++role) inboxes.emplace_back(roles);
  return inboxes;
}

}  // namespace parley
