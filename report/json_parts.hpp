#pragma once

#include <span>
#include <vector>

#include "protocol/event_codec.hpp"

namespace parley {

Json trace_json(const Protocol& protocol, std::span<const Event> trace);
/// Sender, receiver, label, payload, guard, file and line.
JsonObject transition_json(const Protocol& protocol, TransitionId id);
Json transitions_json(const Protocol& protocol, const std::vector<TransitionId>& ids);
Json roles_json(const Protocol& protocol, std::span<const RoleId> roles, JsonLayout layout = JsonLayout::compact);

}  // namespace parley
