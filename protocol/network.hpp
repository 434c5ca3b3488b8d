#pragma once

#include "base/queue.hpp"
#include "protocol/message.hpp"

#include <optional>
#include <span>

namespace parley {

struct Transition;

/// What a scheduler can let happen: `role` sends, is offered a message from `from`, or gives up on one.
struct alignas(8) Move {
  RoleId role = 0;
  RoleId from = no_role;
  EventKind kind = EventKind::send;

  static Move send(RoleId role) { return {.role = role}; }
  static Move receive(RoleId role, RoleId from) { return {role, from, EventKind::receive}; }
  static Move timeout(RoleId role, RoleId from) { return {role, from, EventKind::timeout}; }
  bool operator==(const Move&) const = default;
};

/// While `cause` is blocked, a step leaves `effect` blocked too.
struct Blocking {
  RoleId cause;
  RoleId effect;
};

/// The sender and the receiver of a step, as the availability walk knows them.
Blocking lanes_of(const Transition& step);

/// The messages on their way from one role to another.
template <typename Item>
struct Channel {
  Queue<Item> messages;
  std::uint64_t given_up = 0;  ///< time-outs that came before their message, so `messages` is empty
};

/// How messages travel: what can be delivered, which moves commute, and whom a step blocks. The checker, the
/// monitor, the schedulers and the reports all ask here. There is one unbounded FIFO channel for each ordered pair
/// of roles.
class Network {
 public:
  /// False if the message is lost, since its receiver has given up on it.
  template <typename Item>
  bool post(Channel<Item>& channel, std::type_identity_t<Item> item) const {
    if (channel.given_up > 0) [[unlikely]] {
      --channel.given_up;
      return false;
    }
    channel.messages.push(std::move(item));
    return true;
  }
  /// Discards the next message, now or when it is sent.
  template <typename Item>
  void give_up(Channel<Item>& channel) const {
    if (channel.messages.empty())
      ++channel.given_up;
    else
      channel.messages.pop();
  }
  /// Does to its channel what an event of a trace claims. False if the network cannot deliver a receive now.
  bool perform(Channel<Message>& channel, const Event& event) const {
    switch (event.kind) {
      case EventKind::send: post(channel, event.message); break;
      case EventKind::timeout: give_up(channel); break;
      case EventKind::receive:
        if (channel.messages.empty() || channel.messages.front() != event.message) return false;
        channel.messages.pop();
    }
    return true;
  }
  /// The message that a move on `channel` offers to its receiver, or null if there is no such move.
  template <typename Item>
  [[nodiscard]] const Item* offered(const Queue<Item>& channel) const {
    return channel.empty() ? nullptr : &channel.front();
  }

  /// Takes that message out.
  template <typename Item>
  Item deliver(Queue<Item>& channel) const {
    Item item = std::move(channel.front());
    channel.pop();
    return item;
  }

  /// The most moves that a role which listens to `senders` roles can have on its channels, whatever is sent later.
  [[nodiscard]] std::size_t most_receive_moves(std::size_t senders) const { return senders; }

  /// Neither move disables the other, and both orders lead to the same configuration.
  [[nodiscard]] bool commute(const Move& a, const Move& b) const { return a.role != b.role; }

  /// By event, the index of the send whose message a receive takes or a time-out discards, even if that comes
  /// later.
  [[nodiscard]] std::vector<std::optional<std::size_t>> sends_of(std::span<const Event> trace) const;

  /// The rule of the availability walk. A blocked sender blocks its receiver, as the message does not exist yet,
  /// unless the receiver gives up on it.
  [[nodiscard]] Blocking blocking(const Transition& step) const;

  /// No later message from `sender` to `receiver` can overtake that of `step`, so the walk ends there.
  [[nodiscard]] bool ends_walk(const Transition& step, RoleId sender, RoleId receiver) const;
};

}  // namespace parley
