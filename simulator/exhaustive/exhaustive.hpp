#pragma once

#include "simulator/campaign.hpp"

namespace parley {

/// All schedules and choices up to `max_steps`. The bound is approached by doubling, so that a short failure
/// is not hidden behind the long runs of a loop. A failure comes back as found.
CampaignResult search_exhaustively(const Protocol& protocol, const CampaignOptions& options);

}  // namespace parley
