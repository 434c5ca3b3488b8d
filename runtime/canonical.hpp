#pragma once

#include "runtime/actor.hpp"

namespace parley {

/// Makes actors that play the canonical machines of `protocol`. They share only what never changes.
ActorFactory canonical_actors(const Protocol& protocol);

}  // namespace parley
