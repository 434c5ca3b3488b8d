#pragma once

#include "runtime/actor.hpp"
#include "runtime/net/peers.hpp"
#include "runtime/wire/wire.hpp"

#include <atomic>

namespace parley {

/// Who speaks the links of a wire, and where. All threads share it.
struct Wiring {
  struct Performer {
    std::vector<std::string> command;  ///< empty if it runs already
    std::optional<Address> at;         ///< where it serves, if parley is not to choose
  };

  explicit Wiring(Wire spoken) : wire(std::move(spoken)) {}

  Wire wire;
  std::map<RoleId, Performer> performers;
  std::map<RoleId, Address> listens;  ///< where parley stands for a server, if it is not to choose
  std::vector<std::string> reset;
  bool restarts = false;
  double reply_seconds = 5;
  /// Any thread may call it, with printable text.
  std::function<void(const std::string&)> warn;
  /// Until then, an address that takes no connection is a mistake in the call.
  mutable std::atomic<bool> was_reached = false;

  [[nodiscard]] bool is_real(RoleId role) const { return performers.contains(role); }
  /// Whether `role` has that side of some link, and is reached over the network there.
  [[nodiscard]] bool is_on_a_socket_as(RoleId role, Side side) const;
  [[nodiscard]] const WireLink* stdio_link_of(RoleId role) const;
  /// Its process serves one run after another.
  [[nodiscard]] bool outlives_a_run(RoleId role) const;
  /// Two programs with one link over the network, so that each connection can be a session.
  [[nodiscard]] const WireLink* only_link_between_programs(const Protocol& protocol) const;

  /// Throws `Error` if the wire or the commands do not suit the performers.
  void validate(const Protocol& protocol) const;
};

/// Fills each `{port:ROLE}`, or `{port:FAMILY}` in the command of one of its members. Throws `Error` for an unknown
/// name. `owner` may be `no_role`.
std::vector<std::string> with_ports(const Protocol& protocol, std::vector<std::string> words, RoleId owner,
                                    const std::function<std::uint16_t(RoleId)>& port_of);

/// Actors that stand for the performers. They do nothing, as `Simulation` plays such a cast over the wire.
Implementations wired_actors(const std::shared_ptr<const Wiring>& wiring);

}  // namespace parley
