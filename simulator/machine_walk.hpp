#pragma once

#include "synth/machine.hpp"

#include <vector>

namespace parley {

/// The step could have the event, by its roles and its signature.
bool has_event(const Transition& step, const Event& event);

/// The states in which a machine may be after one of its role's events. Guards are not looked at. Inside a block
/// there is one for each branch, and the one that follows the block.
std::vector<std::uint32_t> states_after(const Protocol& protocol, const Machine& machine,
                                        const std::vector<std::uint32_t>& states, const Event& event);

}  // namespace parley
