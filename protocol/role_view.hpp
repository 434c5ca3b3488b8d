#pragma once

#include "base/sorted.hpp"
#include "protocol/protocol.hpp"

#include <algorithm>
#include <cassert>

namespace parley {

/// A protocol as one role sees it. States on a cycle of unseen steps are one region, and a region that has
/// nothing of the role's own and only one way on is skipped, so a long silence costs nothing later.
/// The unseen edges that remain form no cycle. Guards are not looked at.
class RoleView {
 public:
  using RegionId = std::uint32_t;
  using RegionSet = std::vector<RegionId>;  ///< sorted

  /// One of the role's own transitions, or the fork of a block that splits it.
  struct OwnStep {
    ActionId action;
    TransitionId transition;
    RegionId to;
    auto operator<=>(const OwnStep&) const = default;
  };
  struct Region {
    std::vector<OwnStep> steps;
    RegionSet unseen;
    bool final = false;
  };
  /// All that lies zero or more unseen steps from some regions.
  struct Horizon {
    std::vector<RegionId> regions;
    std::vector<OwnStep> steps;  ///< sorted
    bool final = false;
  };
  struct SetHash {
    std::size_t operator()(const RegionSet& set) const;
  };

  RoleView(const Protocol& protocol, RoleId role);

  [[nodiscard]] RegionId start(BranchId branch = main_branch) const { return starts_[branch]; }
  [[nodiscard]] const Region& region(RegionId id) const { return regions_[id]; }
  [[nodiscard]] std::size_t size() const { return regions_.size(); }
  /// The result lasts until the next call.
  const Horizon& horizon(const RegionSet& from);

 private:
  std::vector<Region> regions_;
  std::vector<RegionId> starts_;
  Horizon horizon_;
  std::vector<bool> in_horizon_;
};

/// Calls `visit(steps, targets)` for each run of sorted `steps` that has one action.
template <typename Visit>
void for_each_action(std::span<const RoleView::OwnStep> steps, Visit visit) {
  assert(std::ranges::is_sorted(steps, {}, &RoleView::OwnStep::action));
  RoleView::RegionSet targets;
  while (!steps.empty()) {
    targets.clear();
    while (targets.size() < steps.size() && steps[targets.size()].action == steps.front().action) {
      targets.push_back(steps[targets.size()].to);
    }
    const std::size_t count = targets.size();
    sort_unique(targets);
    visit(steps.first(count), targets);
    steps = steps.subspan(count);
  }
}

}  // namespace parley
