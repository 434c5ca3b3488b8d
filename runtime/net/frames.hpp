#pragma once

#include <variant>

#include "protocol/event_codec.hpp"

namespace parley {

/// Why a distributed run is over. Each node that learns it passes it on before it closes its links.
struct RunEnd {
  enum class Kind : std::uint8_t {
    finished,
    step_limit,
    overflow,
    interrupted,
    deadlock,
    violation,
    early_exit,
    crash,  ///< of a program or a node; a cut link looks the same
    timeout,
    bad_output,
    limit,
    missing,
  };
  Kind kind = Kind::finished;
  RoleId role = no_role;
  std::string reason;  ///< printable
};

/// "step-limit", and so on.
std::string_view name_of(RunEnd::Kind kind);

/// So many bytes of messages have been taken from the channel.
struct Credit {
  std::uint64_t bytes = 0;
};

/// The first role asks for a `Status`, which a node gives as soon as it cannot act.
struct Probe {};

struct Status {
  enum class Standing : std::uint8_t { content, waiting, quit_early, blocked };
  std::uint64_t sent = 0;  ///< messages and credits, the two things that can wake a node
  std::uint64_t arrived = 0;
  Standing standing = Standing::content;
  std::string detail;  ///< printable: what it waits for, and what lies unread
};

using PeerFrame = std::variant<Message, Credit, Probe, Status, RunEnd>;

/// After the handshake, a link carries one JSON object a line. An empty line is a heartbeat.
class FrameCodec {
 public:
  FrameCodec(const Protocol& protocol, RoleId self) : events_(protocol), self_(self) {}

  void append(std::string& out, const Message& message) const;
  static void append(std::string& out, const Credit& credit);
  static void append(std::string& out, const Probe& probe);
  static void append(std::string& out, const Status& status);
  void append(std::string& out, const RunEnd& end) const;
  /// Throws `Error`.
  PeerFrame read(RoleId from, std::string_view line);

 private:
  EventCodec events_;
  RoleId self_;
  JsonDocument json_;
};

}  // namespace parley
