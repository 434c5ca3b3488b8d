#pragma once

#include "checker/verdict.hpp"

namespace parley {

/// Fills in `violation.trace`. For receive coherence, `walk` leads from the due message to the
/// step that makes the wrong one available, that step included.
void add_trace(const Protocol& protocol, Violation& violation, const Path& walk = {});

/// The event that the role does rightly in the first situation, and wrongly in the second.
Event event_in_doubt(const Protocol& protocol, const Violation& violation);

/// A step whose payload has the simplest values, for a transition whose guard does not read them.
Step plain_step(const Protocol& protocol, TransitionId transition);

}  // namespace parley
