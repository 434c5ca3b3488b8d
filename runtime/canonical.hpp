#pragma once

#include "protocol/unseen_steps.hpp"
#include "runtime/actor.hpp"

namespace parley {

std::unique_ptr<Actor> make_finite_actor(const Protocol& protocol, RoleId role);
/// It also plays a role that is in several branches at once.
std::unique_ptr<Actor> make_data_actor(const Protocol& protocol, RoleId role);

/// Plays the role's canonical machine. Such actors share only the protocol's tables, which never change.
inline std::unique_ptr<Actor> make_canonical_actor(const Protocol& protocol, RoleId role) {
  return protocol.has_data || is_split(protocol, role) ? make_data_actor(protocol, role)
                                                       : make_finite_actor(protocol, role);
}

}  // namespace parley
