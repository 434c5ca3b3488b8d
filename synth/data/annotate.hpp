#pragma once

#include "synth/machine.hpp"

namespace parley {

/// Adds to a machine which registers the role knows, and which edges may need the solver at run time.
void annotate_with_data(const Protocol& protocol, Machine& machine);

}  // namespace parley
