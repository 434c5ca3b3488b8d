#pragma once

#include <optional>
#include <span>

#include "base/queue.hpp"
#include "protocol/message.hpp"

namespace parley {

struct Transition;

/// What a scheduler can let happen: `role` sends, or is offered a message from `from`.
struct Move {
  RoleId role = 0;
  RoleId from = no_role;

  static Move send(RoleId role) { return {.role = role}; }
  static Move receive(RoleId role, RoleId from) { return {.role = role, .from = from}; }

  [[nodiscard]] EventKind kind() const { return from == no_role ? EventKind::send : EventKind::receive; }
  bool operator==(const Move&) const = default;
};

/// While `cause` is blocked, a step leaves `effect` blocked too.
struct Blocking {
  RoleId cause;
  RoleId effect;
};

/// How messages travel: what can be delivered, which moves commute, and whom a step blocks. The checker, the
/// monitor, the schedulers and the reports all ask here. There is one unbounded FIFO channel for each ordered pair
/// of roles.
class Network {
 public:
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

  /// Takes out `message`, for a receive that a trace claims. False if the network cannot deliver it now.
  bool deliver_if_possible(Queue<Message>& channel, const Message& message) const {
    if (channel.empty() || channel.front() != message) return false;
    channel.pop();
    return true;
  }

  /// The most moves that a role which listens to `senders` roles can have on its channels, whatever is sent later.
  [[nodiscard]] std::size_t most_receive_moves(std::size_t senders) const { return senders; }

  /// Neither move disables the other, and both orders lead to the same configuration.
  [[nodiscard]] bool commute(const Move& a, const Move& b) const { return a.role != b.role; }

  /// By event, the index of the send whose message a receive takes. Nothing for a send, or if the channel is empty.
  [[nodiscard]] std::vector<std::optional<std::size_t>> sends_of(std::span<const Event> trace) const;

  /// The rule of the availability walk. A blocked sender blocks its receiver: the message does not exist yet.
  [[nodiscard]] Blocking blocking(const Transition& step) const;

  /// No later message from `sender` to `receiver` can overtake that of `step`, so the walk ends there.
  [[nodiscard]] bool ends_walk(const Transition& step, RoleId sender, RoleId receiver) const;
};

}  // namespace parley
