#pragma once

#include "protocol/network.hpp"

#include <cassert>
#include <vector>

namespace parley {

/// One thing that was decided in a run, by name rather than by position, so that it still means something
/// when the moves around it are taken away or the program is changed.
struct Decision {
  enum class Kind : std::uint8_t { send, receive, defer, choose, timeout };
  Kind kind = Kind::send;
  RoleId role = 0;
  RoleId peer = 0;
  Message message;
  std::int64_t value = 0;  ///< of `choose`; for a send, the branch to take if the message cannot be sent, and for a
                           ///< receive its place

  [[nodiscard]] bool is_event() const {
    return kind == Kind::send || kind == Kind::receive || kind == Kind::timeout;
  }
  /// These two are not for `choose`.
  [[nodiscard]] Event event() const {
    switch (kind) {
      case Kind::send: return {.kind = EventKind::send, .from = role, .to = peer, .message = message};
      case Kind::timeout: return {.kind = EventKind::timeout, .from = peer, .to = role};
      case Kind::receive:
      case Kind::defer: break;
      case Kind::choose: assert(false);
    }
    return {.kind = EventKind::receive, .from = peer, .to = role, .message = message};
  }
  [[nodiscard]] Move move() const {
    return for_kind(event().kind, Move::send(role), Move::receive(role, peer), Move::timeout(role, peer));
  }

  static Decision of(const Event& event) {
    return {for_kind(event.kind, Kind::send, Kind::receive, Kind::timeout), event.actor(), event.peer(),
            event.message};
  }
  bool operator==(const Decision&) const = default;
};

/// All that is needed to repeat a run.
struct Schedule {
  std::uint64_t seed = 0;  ///< from which each program's own is derived
  std::vector<Decision> decisions;

  [[nodiscard]] Trace trace() const {
    Trace events;
    for (const Decision& decision : decisions) {
      if (decision.is_event()) events.push_back(decision.event());
    }
    return events;
  }
};

}  // namespace parley
