#pragma once

#include "base/deadline.hpp"
#include "protocol/channels.hpp"
#include "runtime/actor.hpp"

#include <optional>

namespace parley {

/// An actor with its inbox, in a live run: it acts when it can, and settles a tie at random.
/// The Asio runtime and a TCP node differ only in how they carry its messages.
class Player {
 public:
  Player(const Network& network, RoleId role, Actor& actor, Inbox& inbox, std::uint64_t run_seed);

  void start();
  void deliver(RoleId from, Message message) { network_.post(inbox_, inbox_.from(from), std::move(message)); }
  /// From now on a time-out takes no time, so that a script can ask for one.
  void drop_patience() { is_patient_ = false; }
  /// The time after which the actor gives up, if it is ready to. It holds as of the last `is_ready`.
  [[nodiscard]] const std::optional<Deadline>& timer() const { return timer_; }
  /// Whether `act` has anything to try. May throw `ProgramFault`.
  bool is_ready();
  /// One event, if any is possible. With `wanted`, only that kind of event with that peer.
  bool act(Event& event, const Event* wanted = nullptr);

 private:
  struct Offered {
    Inbox::Channel* channel;
    std::size_t place;
    bool operator==(const Offered&) const = default;
  };

  void catch_up();
  void add_overtaking(Inbox::Channel& channel);
  bool give_up(Event& event, const Event* wanted);

  const Network& network_;
  RoleId role_;
  Actor& actor_;
  Inbox& inbox_;
  std::uint64_t seed_;
  RandomChooser chooser_;
  bool has_acted_ = true;
  bool is_patient_ = true;
  std::optional<Deadline> timer_;
  std::vector<Offered> readable_;
  std::vector<Offered> left_;  // in this turn, where others can overtake them
};

}  // namespace parley
