#pragma once

#include "protocol/unseen_steps.hpp"
#include "runtime/actor.hpp"

namespace parley {

std::unique_ptr<Actor> make_finite_actor(const Protocol& protocol, RoleId role);
/// It also plays a role that is in several branches at once.
std::unique_ptr<Actor> make_data_actor(const Protocol& protocol, RoleId role);

/// Under arrivals the network discards nothing, so the actor itself takes and drops what it has given up on.
std::unique_ptr<Actor> ignoring_late_replies(std::unique_ptr<Actor> canonical);

/// Plays the role's canonical machine. Such actors share only the protocol's tables, which never change.
inline std::unique_ptr<Actor> make_canonical_actor(const Protocol& protocol, RoleId role) {
  std::unique_ptr<Actor> actor = protocol.has_data || is_split(protocol, role) ? make_data_actor(protocol, role)
                                                                               : make_finite_actor(protocol, role);
  return protocol.network.arrivals && protocol.has_timeouts ? ignoring_late_replies(std::move(actor))
                                                            : std::move(actor);
}

}  // namespace parley
