#pragma once

#include "report/report.hpp"
#include "simulator/campaign.hpp"

#include <parley/parley.hpp>

namespace parley {

/// Checks the protocol and the options, and puts them in the simulator's terms.
CampaignOptions campaign_options(const ProtocolPtr& protocol, const Actors& actors, const Options& options);
const Protocol& require_protocol(const ProtocolPtr& protocol);

Result result_of(const Protocol& protocol, Report report, const Outcome& outcome);
std::string saved_text(const Protocol& protocol, const CampaignOptions& options, const Schedule& schedule,
                       const RunResult& failure);

}  // namespace parley
