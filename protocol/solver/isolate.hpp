#pragma once

#include <functional>

#include "protocol/packet.hpp"
#include "protocol/support/deadline.hpp"

namespace parley {

using PacketSink = std::function<void(const Packet&)>;

struct IsolatedRun {
  std::vector<Packet> packets;
  /// Why the work did not return, or "" if it did.
  std::string failure;
};

/// Does `work` in a forked copy of this process, which is killed at the deadline. Z3 runs nowhere else:
/// its own time-out can hang, and a fresh copy makes each answer independent of earlier questions.
IsolatedRun run_isolated(const Deadline& deadline, const std::function<void(const PacketSink&)>& work);

}  // namespace parley
