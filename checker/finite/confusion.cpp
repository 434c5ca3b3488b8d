#include "checker/finite/confusion.hpp"

#include <algorithm>
#include <cassert>

// The subset construction, breadth first and without its edges. With `Grouping::pairs`, a set of more than two
// targets is replaced by all its pairs, which makes it the product of the view with itself. That is enough because
// every condition speaks of two states.

namespace parley {

ConfusionSearch::ConfusionSearch(RoleView& view, Grouping grouping) : view_(view), grouping_(grouping) {
  add({view.start()}, 0);
}

void ConfusionSearch::add(const RoleView::RegionSet& regions, ActionId via) {
  constexpr std::size_t cost_of_a_group = 8;  // hashing and allocating, in units of one region
  assert(std::ranges::is_sorted(regions));
  work_ += cost_of_a_group + regions.size();
  const auto [entry, is_new] = known_.insert(regions);
  if (is_new) groups_.push_back({.regions = &*entry, .parent = given_ - 1, .via = via});
}

bool ConfusionSearch::step(const std::function<void(const RoleView::Horizon&)>& inspect) {
  if (!unsplit_.empty()) {
    auto& [regions, via] = unsplit_.back();
    assert(regions.size() >= 2);
    const RoleView::RegionId last = regions.back();
    regions.pop_back();
    for (const RoleView::RegionId other : regions) add({other, last}, via);
    if (regions.size() == 1) unsplit_.pop_back();
    return true;
  }
  if (given_ == groups_.size()) return false;
  const RoleView::Horizon& horizon = view_.horizon(*groups_[given_++].regions);
  work_ += horizon.regions.size() + horizon.steps.size();
  for_each_action(horizon.steps, [&](std::span<const RoleView::OwnStep> steps, const RoleView::RegionSet& targets) {
    if (grouping_ == Grouping::subsets || targets.size() <= 2)
      add(targets, steps.front().action);
    else
      unsplit_.emplace_back(targets, steps.front().action);
  });
  inspect(horizon);
  return true;
}

std::vector<ActionId> ConfusionSearch::view() const {
  assert(given_ > 0);
  std::vector<ActionId> actions;
  for (std::size_t at = given_ - 1; at != 0; at = groups_[at].parent) actions.push_back(groups_[at].via);
  std::reverse(actions.begin(), actions.end());
  return actions;
}

}  // namespace parley
