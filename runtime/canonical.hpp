#pragma once

#include "runtime/actor.hpp"

/// Makers of actors that play a protocol's canonical machines. The actors share only what never changes.
namespace parley {

ActorFactory finite_actors(const Protocol& protocol);
ActorFactory data_actors(const Protocol& protocol);

inline ActorFactory canonical_actors(const Protocol& protocol) {
  return protocol.has_data ? data_actors(protocol) : finite_actors(protocol);
}

}  // namespace parley
