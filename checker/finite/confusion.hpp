#pragma once

#include <functional>
#include <unordered_set>

#include "protocol/role_view.hpp"

namespace parley {

/// Lists groups of regions that one view reaches, shortest views first, until every confusable pair has been
/// in the horizon of some group. Whole subsets are usually few but can be exponentially many; pairs are
/// always quadratic.
class ConfusionSearch {
 public:
  enum class Grouping : std::uint8_t { subsets, pairs };

  ConfusionSearch(RoleView& view, Grouping grouping);

  /// Does a little work, which may show one group's horizon to `inspect`. False when nothing is left.
  bool step(const std::function<void(const RoleView::Horizon&)>& inspect);
  /// What the role sees on the way to the group that is being inspected.
  [[nodiscard]] std::vector<ActionId> view() const;
  [[nodiscard]] std::size_t work() const { return work_; }

 private:
  struct Group {
    const RoleView::RegionSet* regions;
    std::size_t parent;
    ActionId via;
  };
  void add(const RoleView::RegionSet& regions, ActionId via);

  RoleView& view_;
  Grouping grouping_;
  std::unordered_set<RoleView::RegionSet, RoleView::SetHash> known_;
  std::vector<Group> groups_;
  std::size_t given_ = 0;  // how many groups have been inspected; the rest are the queue
  std::size_t work_ = 0;
  /// Target sets of the last group that are still to be split into pairs.
  std::vector<std::pair<RoleView::RegionSet, ActionId>> unsplit_;
};

}  // namespace parley
