#pragma once

#include "report/json_parts.hpp"
#include "simulator/timeline.hpp"

namespace parley {

/// What the page's player steps through.
JsonObject timeline_json(const Protocol& protocol, const Timeline& timeline);

}  // namespace parley
