#pragma once

#include "simulator/ranks/ranks.hpp"
#include "simulator/run_pool.hpp"

namespace parley {

/// Called by all ranks, which take the blocks of runs in turn. Rank 0 gets the harvest of the whole campaign, and
/// performs its last run again if that was another rank's.
RunPool::Harvest run_among_ranks(const Protocol& protocol, const CampaignOptions& options);

}  // namespace parley
