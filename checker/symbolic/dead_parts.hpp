#pragma once

#include "base/deadline.hpp"
#include "protocol/protocol.hpp"

#include <vector>

// What guards rule out in a protocol without blocks. Only what is proved by the deadline is given.
namespace parley {

/// The transitions that the graph leads to, and that no run takes.
std::vector<TransitionId> barred_transitions(const Protocol& protocol, const Deadline& deadline);

/// A point that some run reaches, and from which none reaches an end.
struct Trap {
  StateId state = 0;
  Values registers;
  std::vector<std::uint32_t> tested;  ///< the registers that make it one
};

/// At most one. `can_end` is by state, without guards.
std::vector<Trap> traps_with_values(const Protocol& protocol, const std::vector<bool>& can_end,
                                    const Deadline& deadline);

}  // namespace parley
