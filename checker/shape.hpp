#pragma once

#include "protocol/protocol.hpp"

// What the shape of a protocol tells without a search.
namespace parley {

/// A role may not be ready for `act`, a send or a time-out, where the message `due` may be its next step.
bool is_mixed_choice(const Protocol& protocol, const Transition& act, const Transition& due);

/// A role that is ready for `act` might take its message where `due` is next, if that were available. Values aside.
bool can_be_mistaken(const Protocol& protocol, const Transition& act, const Transition& due);

/// The role's events tell it the state and every register, in each branch, so on `fifo` all conditions hold for it.
bool sees_everything(const Protocol& protocol, RoleId role);

/// By role.
std::vector<bool> has_several_senders(const Protocol& protocol);

/// Guards cannot keep the role from a send or a time-out in one state while they allow it in another.
bool is_free_of_guards(const Protocol& protocol, RoleId role);

}  // namespace parley
