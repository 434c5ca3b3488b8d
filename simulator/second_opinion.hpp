#pragma once

#include "monitor/monitor.hpp"
#include "simulator/campaign.hpp"

namespace parley {

// A program that takes whatever comes fails the strict judgement, though it may be right. Each of these says
// whether what has failed so passes under arrivals.

/// The events up to the violation.
bool passes_with_arrivals(const Protocol& protocol, const RunResult& failure);
/// The whole logs, which are read again.
bool logs_pass_with_arrivals(const Protocol& protocol, const RunResult& failure,
                             const std::vector<std::string>& paths, Demand demand);
/// The run, repeated with fresh programs.
bool replay_passes_with_arrivals(const Protocol& protocol, const RunResult& failure, const Schedule& schedule,
                                 const Implementations& programs, std::uint64_t max_steps);
/// That, and a short campaign. It gives the number of runs in it, or 0.
std::uint64_t runs_passing_with_arrivals(const Protocol& protocol, const CampaignResult& campaign,
                                         const CampaignOptions& options);

}  // namespace parley
