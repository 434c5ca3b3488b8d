#pragma once

#include "report/report.hpp"
#include "simulator/campaign.hpp"
#include "simulator/monitor/logs.hpp"
#include "simulator/replay/saved.hpp"

namespace parley {

/// One live run. With `draw`, a short run that passes is shown as a chart; one that fails always is.
Report run_report(const Protocol& protocol, const RunResult& run, std::uint64_t seed, bool draw,
                  const Style& style);
Report replay_report(const SavedFailure& saved, const RunResult& run, const Style& style);
Report log_report(const Protocol& protocol, const LogResult& log, const Style& style);
Report campaign_report(const Protocol& protocol, const CampaignResult& campaign, std::uint64_t seed,
                       const Style& style);

}  // namespace parley
