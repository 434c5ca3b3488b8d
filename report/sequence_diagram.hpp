#pragma once

#include <string>

#include "checker/verdict.hpp"
#include "simulator/campaign.hpp"

/// Traces as Mermaid sequence diagrams. A result that has no trace gives a diagram that says so.
namespace parley {

/// The trace of the first violation.
std::string sequence_diagram(const Protocol& protocol, const Verdict& verdict);
std::string sequence_diagram(const Protocol& protocol, const RunResult& run);
std::string sequence_diagram(const Protocol& protocol, const CampaignResult& campaign);

}  // namespace parley
