#pragma once

#include "protocol/channels.hpp"
#include "runtime/actor.hpp"

namespace parley {

/// An actor with its inbox, in a live run: it acts when it can, and settles a tie at random.
/// The Asio runtime and a TCP node differ only in how they carry its messages.
class Player {
 public:
  Player(const Network& network, RoleId role, Actor& actor, Inbox& inbox, std::uint64_t run_seed);

  void start();
  void deliver(RoleId from, Message message) { inbox_.from(from).messages.push(std::move(message)); }
  /// Whether `act` has anything to try. May throw `ProgramFault`.
  bool is_ready();
  /// One send or receive, if any is possible. With `wanted`, only that kind of event with that peer.
  bool act(Event& event, const Event* wanted = nullptr);

 private:
  void catch_up();

  const Network& network_;
  RoleId role_;
  Actor& actor_;
  Inbox& inbox_;
  std::uint64_t seed_;
  RandomChooser chooser_;
  bool has_acted_ = true;
  std::vector<Inbox::Channel*> readable_;
};

}  // namespace parley
