#pragma once

#include <functional>
#include <vector>

#include "base/deadline.hpp"
#include "base/packet.hpp"

namespace parley {

using PacketSink = std::function<void(const Packet&)>;

struct IsolatedRun {
  enum class End : std::uint8_t { returned, out_of_time, not_started, died, threw };

  std::vector<Packet> packets;
  End end = End::out_of_time;
  std::string detail;  ///< the system's or the exception's own words
};

/// Does `work` in a forked copy of this process, which is killed at the deadline. Z3 runs nowhere else:
/// its own time-out can hang, and a fresh copy makes each answer independent of earlier questions.
IsolatedRun run_isolated(const Deadline& deadline, const std::function<void(const PacketSink&)>& work);

}  // namespace parley
