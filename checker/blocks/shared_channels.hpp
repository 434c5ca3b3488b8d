#pragma once

#include "protocol/protocol.hpp"

#include <optional>
#include <utility>

namespace parley {

/// The sender and the receiver of a channel at whose head one branch's message might block another's for ever.
/// Nothing is a proof that this cannot happen.
std::optional<std::pair<RoleId, RoleId>> channel_that_may_jam(const Protocol& protocol);

}  // namespace parley
