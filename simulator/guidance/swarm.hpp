#pragma once

#include "protocol/guard/palette.hpp"
#include "protocol/loops.hpp"
#include "simulator/campaign.hpp"
#include "simulator/simulation.hpp"

namespace parley {

/// Makes the choices of a sampled run by swarm testing (Groce et al., 2012).
///
/// With even choices a loop that has one exit among three branches ends after three rounds, and pushes and pops
/// cancel out. So each run draws a weight for every branch, with some switched off, and a length: until then no
/// last loop is left, and after it the run makes for an exit. A program's `choose` among a few numbers is weighted
/// in the same way.
class Swarm final : public Chooser {
 public:
  Swarm(const Simulation& simulation, const CampaignOptions& options);

  /// Both must last until the run is over. The scheduler is begun anew with each leg.
  void begin(const Recipe& recipe, Scheduler& scheduler);
  /// Call it after each event, if there is a program or a palette.
  void note(const Event& event);

  std::size_t branch(RoleId /*role*/, std::size_t count) override { return random_.below(count); }
  std::size_t send_among(RoleId role, std::span<const TransitionId> options) override;
  std::int64_t number(RoleId role, std::int64_t low, std::int64_t high) override;
  std::uint64_t entropy(RoleId /*role*/, PayloadUse /*use*/) override { return random_.next() | 1U; }
  Palette* palette() override { return has_palette_ ? &palette_ : nullptr; }

 private:
  void enter_leg();
  [[nodiscard]] std::uint64_t draw_length(std::uint64_t run_number);
  void aim();
  std::optional<std::size_t> towards_goal(std::span<const TransitionId> options);
  /// One of those with the least cost, unless that is `far`.
  template <typename Cost>
  std::optional<std::size_t> cheapest(std::size_t count, Cost cost_of);
  /// Nothing if all weights are 0.
  template <typename Weight>
  std::optional<std::size_t> weighted(std::size_t count, Weight weight_of);
  [[nodiscard]] std::uint64_t weight_of(std::uint64_t key) const;

  const Simulation& simulation_;
  const Protocol& protocol_;
  const CampaignOptions& options_;
  const Loops& loops_;
  Scheduler* scheduler_ = nullptr;
  std::span<const Recipe::Leg> legs_left_;
  Random random_;
  Palette palette_;
  bool has_palette_;  // wide values are asked for, and some payload may get one

  bool is_even_ = false;       // such runs leave loops early, and so try what comes after them
  std::uint64_t weights_ = 0;  // a seed, from which each branch's follows
  std::uint64_t phase_ = 0;    // the events after which the weights change, as from filling a queue to draining it
  std::uint64_t length_ = 0;

  std::span<const TransitionId> goals_;
  std::vector<std::uint32_t> distances_;  // to the first goal
  std::uint64_t goal_times_ = 0;          // how often the run had taken it already
  std::uint64_t detours_left_ = 0;

  std::vector<std::uint64_t> last_event_;  // by role, which tells a program's calls of `choose` apart
  std::uint64_t numbers_in_a_row_ = 0;
};

}  // namespace parley
