#pragma once

#include <optional>

#include "report/json_writer.hpp"
#include "synth/machine.hpp"

namespace parley {

/// By role; empty where the machine is too large.
using RoleMachines = std::vector<std::optional<Machine>>;

/// The end of `trace`, whose first event has the number `start`, with what holds after each event: the nodes
/// that its role may be in, and what the protocol allows next.
JsonObject timeline_json(const Protocol& protocol, const RoleMachines& machines, const Trace& trace,
                         std::uint64_t start);

}  // namespace parley
