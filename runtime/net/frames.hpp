#pragma once

#include <variant>

#include "protocol/event_codec.hpp"
#include "protocol/outcome.hpp"

namespace parley {

/// Each node that learns why the run is over passes that on before it closes its links. `reason` is printable.
inline Outcome stated_outcome(Ending ending, RoleId role, std::string reason) {
  return {.ending = ending, .role = role, .cause = {.kind = Cause::Kind::stated, .text = std::move(reason)}};
}

/// So many bytes of messages have been taken from the channel.
struct Credit {
  std::uint64_t bytes = 0;
};

/// The first role asks for a `Status`, which a node gives as soon as it cannot act.
struct Probe {};

struct Status {
  std::uint64_t sent = 0;  ///< messages and credits, the two things that can wake a node
  std::uint64_t arrived = 0;
  Ending standing = Ending::finished;  ///< as from `standing_of`, or `limit` if a full channel holds it back
  std::string detail;                  ///< printable: what it waits for, and what lies unread
};

using PeerFrame = std::variant<Message, Credit, Probe, Status, Outcome>;

/// After the handshake, a link carries one JSON object a line. An empty line is a heartbeat.
class FrameCodec {
 public:
  FrameCodec(const Protocol& protocol, RoleId self) : events_(protocol.table<EventCodec>()), self_(self) {}

  void append(std::string& out, const Message& message);
  static void append(std::string& out, const Credit& credit);
  static void append(std::string& out, const Probe& probe);
  static void append(std::string& out, const Status& status);
  void append(std::string& out, const Outcome& end) const;
  /// Throws `Error`.
  PeerFrame read(RoleId from, std::string_view line);

 private:
  const EventCodec& events_;
  RoleId self_;
  JsonDocument json_;  // these two are kept only for their storage
  JsonObject object_;
};

}  // namespace parley
