#pragma once

#include "protocol/event_codec.hpp"

#include <span>
#include <vector>

namespace parley {

Json trace_json(const Protocol& protocol, std::span<const Event> trace);
/// Sender, receiver, label, payload, guard, file and line, and if it applies `timeout` and `branch`.
JsonObject transition_json(const Protocol& protocol, TransitionId id);
JsonObject parameters_json(const Protocol& protocol);
Json transitions_json(const Protocol& protocol, const std::vector<TransitionId>& ids);
Json roles_json(const Protocol& protocol, std::span<const RoleId> roles, JsonLayout layout = JsonLayout::compact);

}  // namespace parley
