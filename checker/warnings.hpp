#pragma once

#include "protocol/protocol.hpp"

#include <string>
#include <vector>

namespace parley {

/// Of messages that no run can send, and of states from which a protocol that has an end cannot reach one. Each is
/// true, but with guards only a short time is spent, so some may be missing. The protocol must be well-formed.
std::vector<std::string> find_warnings(const Protocol& protocol);

}  // namespace parley
