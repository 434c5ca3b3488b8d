#pragma once

#include <array>

#include "simulator/campaign.hpp"
#include "simulator/simulation.hpp"

namespace parley {

/// Performs runs of a campaign by their number. A run depends on the options and its number alone.
class CampaignWorker {
 public:
  CampaignWorker(const Protocol& protocol, const CampaignOptions& options);

  /// A run that fails comes with its details, and leaves its decisions in `schedule()`.
  RunResult run(std::uint64_t number);
  [[nodiscard]] Schedule& schedule() { return schedule_; }
  [[nodiscard]] Simulation& simulation() { return simulation_; }

 private:
  RunResult attempt(std::uint64_t number, Schedule* record);

  const CampaignOptions& options_;
  Simulation simulation_;
  bool repeatable_;
  std::array<std::unique_ptr<Scheduler>, 3> schedulers_;
  Schedule schedule_;
};

}  // namespace parley
