#pragma once

#include "checker/verdict.hpp"

namespace parley {

/// Fills in `violation.trace`. For receive coherence and a race, `walk` leads from the due message to the
/// step that makes the wrong one available, that step included.
void add_trace(const Protocol& protocol, Violation& violation, const Path& walk = {});

/// The event that the role does rightly in the first situation, and wrongly in the second.
Event event_in_doubt(const Protocol& protocol, const Violation& violation);

/// Another value of the same type.
Value other_than(const Value& value, const std::string& type);
/// An item of its payload that the transition's guard does not read, if there is one.
std::optional<std::uint32_t> free_item(const Transition& transition);

/// A step whose payload has the simplest values, for a transition whose guard does not read them.
Step plain_step(const Protocol& protocol, TransitionId transition);

}  // namespace parley
