#pragma once

#include "monitor/monitor.hpp"
#include "simulator/campaign.hpp"

namespace parley {

// A program that takes whatever comes fails the strict judgement, though it may be right. Each of these says
// whether what has failed so passes under arrivals.

/// The events up to the violation.
bool passes_with_arrivals(const Protocol& protocol, const RunResult& failure);

/// The run, repeated with fresh programs.
bool replay_passes_with_arrivals(const Protocol& protocol, const RunResult& failure, const Schedule& schedule,
                                 const Implementations& programs, std::uint64_t max_steps);
/// That, and a short campaign. It gives the number of runs in it, or 0.
std::uint64_t runs_passing_with_arrivals(const Protocol& protocol, const CampaignResult& campaign,
                                         const CampaignOptions& options);

/// The protocol with other settings for a log that has `failure`, the mildest first: arrivals, and not asking for
/// the roles and the receives of which the log has no event. Under each, the failure's own events pass.
std::vector<Protocol> lenient_settings(const Protocol& protocol, const RunResult& failure,
                                       const std::vector<bool>& has_events, bool has_receives);

}  // namespace parley
