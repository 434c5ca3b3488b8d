#pragma once

#include <functional>

#include "protocol/protocol.hpp"

namespace parley {

/// Nearest first. Guards are not looked at.
std::vector<StateId> reachable_states(const Protocol& protocol);

/// A shortest path on which `role` sees exactly `view`, and whose end satisfies `is_goal`. There must be one.
Path shortest_path(const Protocol& protocol, RoleId role, const std::vector<ActionId>& view,
                   const std::function<bool(StateId)>& is_goal);

}  // namespace parley
