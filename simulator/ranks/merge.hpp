#pragma once

#include "simulator/ranks/ranks.hpp"
#include "simulator/simulation.hpp"
#include "simulator/tally.hpp"

namespace parley {

/// Called by all ranks when their work is done. On rank 0, `tally` becomes that of the whole campaign, and `last`
/// and `schedule` those of its `last_run`, which is performed again if it was another rank's.
void merge_ranks(const Protocol& protocol, const CampaignOptions& options, Tally& tally, SimulatedRun& last,
                 Schedule& schedule);

}  // namespace parley
