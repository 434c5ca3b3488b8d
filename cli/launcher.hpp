#pragma once

#include "simulator/campaign.hpp"
#include "simulator/ranks/ranks.hpp"

namespace parley::cli {

/// Joins the other ranks if `words` ask for a campaign or for sessions, and mpirun or srun started this process;
/// else it is null. It takes the launcher's marks out of the environment, so that no child takes itself for a rank.
std::unique_ptr<Ranks> join_ranks(const std::vector<std::string>& words);

/// Throws `Error` on every rank unless all give the same `work`. It returns the `seed` of rank 0.
std::uint64_t agree_on(Ranks& ranks, const Packet& work, std::uint64_t seed = 0);
/// Gives every rank the seed of rank 0. Throws `Error` unless all mean the same campaign.
void agree_on_campaign(const Protocol& protocol, CampaignOptions& options);

}  // namespace parley::cli
