#pragma once

#include <parley/parley.hpp>

#include "runtime/actor.hpp"

namespace parley {

/// For runs of at most `max_steps` steps. Throws `Error` for a role that the protocol does not have.
Implementations coroutine_implementations(const Protocol& protocol, const Actors& actors, std::uint64_t max_steps);

}  // namespace parley
