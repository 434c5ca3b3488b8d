#pragma once

#include <array>

#include "simulator/guidance/guide.hpp"
#include "simulator/guidance/swarm.hpp"

namespace parley {

/// Performs runs of a campaign by their number. A run depends on the options and its number alone.
class CampaignWorker {
 public:
  CampaignWorker(const Protocol& protocol, const CampaignOptions& options, std::optional<Deadline> deadline = {});

  /// A run that fails comes with its details, and leaves its decisions in `schedule()`. Unless it follows the last,
  /// the earlier runs of its chain are performed first, and count for nothing.
  RunResult run(std::uint64_t number);
  /// These three are of the last run.
  [[nodiscard]] Schedule& schedule() { return schedule_; }
  [[nodiscard]] const Recipe& recipe() const { return recipe_; }
  [[nodiscard]] const Coverage& coverage() const { return simulation_.coverage(); }

 private:
  RunResult attempt(Schedule* record, std::uint64_t max_steps);
  void prepare(std::uint64_t number);

  const CampaignOptions& options_;
  Simulation simulation_;
  bool repeatable_;
  std::array<std::unique_ptr<Scheduler>, 3> schedulers_;
  Swarm swarm_;
  Guide guide_;
  std::uint64_t next_number_ = 0;
  Recipe recipe_;
  Schedule schedule_;
};

}  // namespace parley
