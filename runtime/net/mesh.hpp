#pragma once

#include "base/deadline.hpp"
#include "runtime/net/handshake.hpp"
#include "runtime/net/peers.hpp"

namespace parley {

/// A peer from which not even a heartbeat has come for this long is lost.
inline constexpr double silence_seconds = 5;
/// The bytes of unread messages that a channel holds before its sender has to wait.
inline constexpr std::uint64_t channel_bytes = std::uint64_t{8} << 20U;

/// One TCP link to every other node: each dials the roles before it, and is dialled by those after it.
/// The links are always read, so control lines get through however full a channel is. The owner's thread does
/// the I/O; a second one steps in to keep the links alive while the owner waits for a program or the solver.
class Mesh {
 public:
  struct Arrival {
    RoleId from = 0;
    std::string lines;  ///< whole ones
    std::string loss;   ///< if not empty, why nothing more will come
    bool fell_silent = false;
  };

  /// Listens and starts dialling. Throws `Error` if the address cannot be used.
  Mesh(const Identity& self, std::vector<Address> addresses);
  Mesh(const Mesh&) = delete;
  Mesh& operator=(const Mesh&) = delete;
  ~Mesh();

  /// Sends and empties `outboxes`, waits up to `seconds` for anything to happen, and replaces `arrivals`.
  void exchange(std::vector<std::string>& outboxes, double seconds, std::vector<Arrival>& arrivals);
  /// The roles that have never been linked.
  [[nodiscard]] std::vector<RoleId> missing();
  /// Why the last attempt to dial `peer` was refused, or "".
  [[nodiscard]] std::string refusal_by(RoleId peer);
  /// Refused connections since the last call, each cause once.
  std::vector<std::string> take_notices();
  /// Sends `outboxes`, and waits for the peers to close too, so that no reset destroys the last lines.
  void close(std::vector<std::string>& outboxes);

 private:
  class Links;
  std::unique_ptr<Links> links_;
};

}  // namespace parley
