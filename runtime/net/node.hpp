#pragma once

#include "runtime/actor.hpp"
#include "runtime/net/frames.hpp"
#include "runtime/net/peers.hpp"
#include "runtime/net/referee.hpp"

namespace parley {

struct NodeOptions {
  RoleId role = 0;
  std::vector<Address> peers;
  std::string token;
  ActorFactory implementation;  ///< null for the canonical machine
  Referee* referee = nullptr;   ///< for the implementation
  std::uint64_t seed = 0;
  std::uint64_t max_steps = UINT64_MAX;  ///< of this node; reaching it ends the run for all
  double wait_seconds = 30;              ///< for the peers to turn up
  std::function<void(const Event&)> on_event;
  /// Called before any message leaves, so that a log can always hold the sends that others have received.
  std::function<void()> before_sending;
  std::function<void(const std::string&)> on_notice;
  /// The peers are told in words why this node ends the run.
  std::function<std::string(const Outcome&)> put_into_words;
};

struct NodeResult {
  Outcome outcome;  ///< its cause is `stated`
  std::uint64_t events = 0;
  std::vector<RoleId> missing;
  /// Of this node's program, if it is at fault.
  std::string standard_error;
};

/// Plays one role against its peers over TCP. No node sees the whole trace: a program is checked by the node's own
/// events only, and `monitor` judges the logs. Throws `Error` if the node cannot listen or is refused.
NodeResult run_node(const Protocol& protocol, const NodeOptions& options);

}  // namespace parley
