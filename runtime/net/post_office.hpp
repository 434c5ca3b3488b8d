#pragma once

#include "runtime/net/frames.hpp"
#include "runtime/net/mesh.hpp"
#include "runtime/player.hpp"

namespace parley {

/// A node's channels: frames waiting to go out, and the credits that keep a fast sender from filling its
/// receiver's memory.
class PostOffice {
 public:
  PostOffice(const Protocol& protocol, RoleId self)
      : codec_(protocol, self),
        discards_(!protocol.network.arrivals),
        outboxes_(protocol.roles.size()),
        accounts_(protocol.roles.size()) {}

  [[nodiscard]] std::vector<std::string>& outboxes() { return outboxes_; }
  template <typename Control>
  void tell(RoleId peer, const Control& frame) {
    codec_.append(outboxes_[peer], frame);
  }

  /// Sends the message of a send, or frees the room of one that was received or given up on.
  void account_for(const Event& event);
  /// Hands a message to `player` and books a credit. Any other frame is returned. Throws `Error`.
  std::optional<PeerFrame> open(RoleId from, std::string_view line, Player& player);

  /// The receiver whose channel is full, for which this node must wait; or `no_role`.
  [[nodiscard]] RoleId full_channel() const {
    return accounts_[last_receiver_].unpaid > channel_bytes + credit_step ? last_receiver_ : no_role;
  }
  [[nodiscard]] std::uint64_t sent() const { return sent_; }
  [[nodiscard]] std::uint64_t arrived() const { return arrived_; }

 private:
  /// Credit is given in such steps, and a sender may run that much over, so it waits only for a channel that is
  /// really full.
  static constexpr std::uint64_t credit_step = channel_bytes / 8;

  struct Account {
    std::uint64_t unpaid = 0;      // sent to the peer, and not credited
    std::uint64_t held = 0;        // from the peer, and not credited
    std::uint64_t taken = 0;       // of those, what the actor has received
    Queue<std::uint32_t> lengths;  // of its unread messages
    std::uint64_t given_up = 0;    // time-outs that came before their message
  };

  void post(RoleId to, const Message& message);
  void free_room(RoleId from);

  FrameCodec codec_;
  bool discards_;  // at a time-out
  std::vector<std::string> outboxes_;
  std::vector<Account> accounts_;
  RoleId last_receiver_ = 0;
  std::uint64_t sent_ = 0;
  std::uint64_t arrived_ = 0;
};

}  // namespace parley
