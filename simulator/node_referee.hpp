#pragma once

#include "runtime/net/referee.hpp"

namespace parley {

/// The shadow where that is exact, and otherwise a monitor that sees only the node's role.
std::unique_ptr<Referee> make_referee(const Protocol& protocol, RoleId role);

}  // namespace parley
