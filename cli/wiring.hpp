#pragma once

#include "cli/invocation.hpp"
#include "runtime/wire/wiring.hpp"

namespace parley::cli {

/// From `--wire`, or else from the wire of a saved failure. Null if there is neither. Throws `Error` for options
/// that do not suit it, or that need one.
std::shared_ptr<const Wiring> wiring_for(Invocation& invocation, const Protocol& protocol,
                                         const std::optional<Source>& saved = {});

/// `run` with a wire: one run, or a proxy.
Report run_on_a_wire(Invocation& invocation, const Protocol& protocol, const std::shared_ptr<const Wiring>& wiring);

}  // namespace parley::cli
