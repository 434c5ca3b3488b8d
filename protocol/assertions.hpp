#pragma once

#include "protocol/outcome.hpp"
#include "protocol/protocol.hpp"

#include <optional>

namespace parley {

/// The outcome of a run that takes `step` with these values, if one of its assertions then fails. The blame is on
/// its sender, or on the role that sends first in its block.
std::optional<Outcome> failed_assertion(const Protocol& protocol, const Transition& step, const Values& payload,
                                        const Values& registers);

/// The one that such an outcome speaks of.
inline const Assertion& broken_assertion(const Protocol& protocol, const Cause& cause) {
  return protocol.transitions[cause.transitions.front()].assertions[cause.count];
}

}  // namespace parley
