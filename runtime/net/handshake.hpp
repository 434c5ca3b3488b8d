#pragma once

#include <functional>

#include "protocol/event_codec.hpp"

namespace parley {

/// Who a node is, and what it must share with its peers.
struct Identity {
  Identity(const Protocol& of, RoleId as, std::string secret);

  const Protocol& protocol;
  RoleId role;
  std::string token;
  std::string digest;  ///< of the protocol's graph, whatever file it came from
};

/// Three lines by which two nodes prove to each other that they hold the token, without sending it: the
/// listener's challenge, the dialler's answer with its own challenge, and the listener's answer. Each answer is
/// an HMAC over both nonces, both roles and the protocol. It does no I/O.
class Handshake {
 public:
  static constexpr std::size_t longest_line = 4096;

  struct Progress {
    enum class State : std::uint8_t { goes_on, accepted, refused };
    State state = State::goes_on;
    std::string reply;   ///< to be written, in any state
    std::string reason;  ///< printable
  };

  /// The side that listens. `is_free` says whether a role may still connect.
  Handshake(const Identity& self, std::function<bool(RoleId)> is_free);
  /// The side that dials `peer`.
  Handshake(const Identity& self, RoleId peer);

  /// What this side writes first.
  [[nodiscard]] std::string opening() const;
  Progress read(std::string_view line);
  [[nodiscard]] RoleId peer() const { return peer_; }

 private:
  Progress read_as_listener(const JsonDocument& json);
  Progress read_as_dialler(const JsonDocument& json);
  [[nodiscard]] std::string proof(std::string_view side, const std::string& digest, const std::string& dialler,
                                  const std::string& listener) const;
  [[nodiscard]] Progress refusal(const std::string& reason) const;

  const Identity& self_;
  std::function<bool(RoleId)> is_free_;
  RoleId peer_ = no_role;
  std::string nonce_;
  std::string peer_nonce_;
};

}  // namespace parley
