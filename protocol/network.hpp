#pragma once

#include "protocol/channels.hpp"
#include "protocol/message.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace parley {

struct Transition;

/// What a scheduler can let happen: `role` sends, is offered a message from `from`, or gives up on one.
struct alignas(8) Move {
  RoleId role = 0;
  RoleId from = no_role;
  std::uint16_t place = 0;  ///< of that message in its channel
  EventKind kind = EventKind::send;
  std::uint8_t padding = 0;  ///< so that it can be copied as one word

  static Move send(RoleId role) { return {.role = role}; }
  static Move receive(RoleId role, RoleId from, std::size_t place = 0) {
    return {role, from, static_cast<std::uint16_t>(place), EventKind::receive};
  }
  static Move timeout(RoleId role, RoleId from) { return {role, from, 0, EventKind::timeout}; }
  bool operator==(const Move&) const = default;
};

/// While `cause` is blocked, a step leaves `effect` blocked too.
struct Blocking {
  RoleId cause;
  RoleId effect;
};

/// The sender and the receiver of a step, as the availability walk knows them.
Blocking lanes_of(const Transition& step);

/// How messages travel: what can be delivered, and whom a step blocks. The checker, the monitor, the schedulers and
/// the reports all ask here. Nothing is bounded, lost or repeated.
struct Network {
  /// What a role can take: the oldest message from any one sender, only the oldest of all, or any.
  enum class Kind : std::uint8_t { fifo, mailbox, unordered };

  Kind kind = Kind::fifo;
  /// Only on `fifo`. A receive says no more than that its message has arrived, and a time-out discards nothing.
  bool arrivals = false;

  [[nodiscard]] bool is_default() const { return kind == Kind::fifo && !arrivals; }
  [[nodiscard]] bool has_mailboxes() const { return kind == Kind::mailbox; }
  [[nodiscard]] bool reorders() const { return kind == Kind::unordered; }

  /// The message is lost if its receiver has given up on it.
  void post(Inbox& inbox, Inbox::Channel& channel, Message message) const {
    if (channel.given_up > 0) [[unlikely]] {
      --channel.given_up;
      return;
    }
    channel.messages.push(std::move(message));
    if (has_mailboxes()) [[unlikely]]
      inbox.order.push(channel.from);
  }

  /// Discards the channel's oldest message, now or when one is sent.
  void give_up(Inbox& inbox, Inbox::Channel& channel) const;

  /// So many of the channel's messages, from the oldest on, can be offered to its receiver.
  [[nodiscard, gnu::always_inline]] std::size_t offers(const Inbox& inbox, const Inbox::Channel& channel) const {
    if (channel.messages.empty()) return 0;
    if (kind == Kind::fifo) [[likely]]
      return 1;
    if (has_mailboxes()) return inbox.order.front() == channel.from ? 1 : 0;
    return std::min<std::size_t>(channel.messages.size(), UINT16_MAX);
  }

  /// Offering this message would be the same as offering the one before it.
  static bool repeats(const Inbox::Channel& channel, std::size_t place) {
    return place > 0 && channel.messages[place] == channel.messages[place - 1];
  }

  /// Takes out a message that is on offer. A trace cannot tell equal ones apart, so it is the oldest of those.
  [[gnu::always_inline]] Message deliver(Inbox& inbox, Inbox::Channel& channel, std::size_t place) const {
    if (kind != Kind::fifo) [[unlikely]]
      bring_forward(inbox, channel, place);
    Message message = std::move(channel.messages.front());
    channel.messages.pop();
    return message;
  }

  /// Nothing if no such message is on offer.
  [[nodiscard]] std::optional<std::size_t> place_of(const Inbox& inbox, const Inbox::Channel& channel,
                                                    const Message& message) const;

  /// Does to its receiver's inbox what an event of a trace claims. False if a receive cannot be delivered now.
  [[gnu::always_inline]] bool perform(Inbox& inbox, const Event& event) const {
    Inbox::Channel& channel = inbox.from(event.from);
    switch (event.kind) {
      case EventKind::send: post(inbox, channel, event.message); return true;
      case EventKind::timeout: give_up(inbox, channel); return true;
      case EventKind::receive: break;
    }
    if (kind == Kind::fifo) [[likely]] {
      if (channel.messages.empty() || channel.messages.front() != event.message) return false;
    } else if (const std::optional<std::size_t> place = place_of(inbox, channel, event.message)) {
      bring_forward(inbox, channel, *place);
    } else {
      return false;
    }
    channel.messages.pop();
    return true;
  }

  /// The most moves that a role which listens to `senders` roles can have on its channels, whatever is sent later.
  [[nodiscard]] std::size_t most_receive_moves(std::size_t senders) const;

  /// By event, the index of the send whose message a receive takes or a time-out discards, even if that comes
  /// later.
  [[nodiscard]] std::vector<std::optional<std::size_t>> sends_of(std::span<const Event> trace) const;

  /// The rule of the availability walk. A blocked sender blocks its receiver, as the message does not exist yet,
  /// unless the receiver gives up on it.
  [[nodiscard]] Blocking blocking(const Transition& step) const;
  /// No later message from `sender` to `receiver` is to be taken before that of `step`, so the walk ends there.
  [[nodiscard]] bool ends_walk(const Transition& step, RoleId sender, RoleId receiver) const;

 private:
  /// Makes the message the head of its channel, and takes it off the mailbox's order.
  void bring_forward(Inbox& inbox, Inbox::Channel& channel, std::size_t place) const;
};

/// In the order of the enumerators.
const std::vector<std::string>& network_names();
const std::string& name_of(Network::Kind kind);
/// Throws `Error` for an unknown name, or for arrivals on another network than `fifo`.
Network network_named(const std::string& name, bool arrivals = false);

}  // namespace parley
