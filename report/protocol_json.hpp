#pragma once

#include "base/json/writer.hpp"
#include "protocol/protocol.hpp"

namespace parley {

/// The format `parley-protocol/1`, or `/2` if there are blocks, time-outs or assertions, one transition a line.
/// Neither has invariants, so they are left out.
/// A variable is renamed if a guard could not spell its name, or could take it for another's.
Json protocol_json(const Protocol& protocol);

}  // namespace parley
