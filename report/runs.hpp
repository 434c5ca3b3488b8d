#pragma once

#include "monitor/logs/logs.hpp"
#include "report/report.hpp"
#include "report/saved_failure.hpp"
#include "simulator/campaign.hpp"

namespace parley {

/// Of a short run that passes. One that fails is always drawn.
enum class PassingChart : std::uint8_t { drawn, left_out };

Report run_report(const Protocol& protocol, const RunResult& run, std::uint64_t seed, PassingChart chart,
                  const Style& style);
Report replay_report(const SavedFailure& saved, const RunResult& run, const Style& style);
Report log_report(const Protocol& protocol, const LogResult& log, const Style& style);
void add_coverage(Report& report, const Protocol& protocol, const std::vector<bool>& covered, const Style& style);
/// "With --only A, ...", for a more lenient setting. The second says so in the JSON too.
std::string leniency_text(const Protocol& protocol, const Protocol& lenient, const std::string& what_passes);
void note_leniency(Report& report, const Protocol& protocol, const Protocol& lenient,
                   const std::string& what_passes);
/// Each of these says so if the failure in `report` is none under arrivals.
void note_arrivals(Report& report, const Protocol& protocol, const RunResult& run);
void note_arrivals(Report& report, const SavedFailure& saved, const RunResult& run,
                   const Implementations& programs);
void note_arrivals(Report& report, const Protocol& protocol, const CampaignResult& campaign,
                   const CampaignOptions& options);
/// Says in `report` how to repeat the campaign's last run alone, if that can be done. `how` is a command, or C++.
void add_repetition(Report& report, const CampaignResult& campaign, const std::string& how);
Report campaign_report(const Protocol& protocol, const CampaignResult& campaign, std::uint64_t seed,
                       const Style& style);

}  // namespace parley
