#include "protocol/role_view.hpp"

#include "protocol/unseen_steps.hpp"

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <cassert>

namespace parley {

std::size_t RoleView::SetHash::operator()(const RegionSet& set) const {
  return boost::hash_range(set.begin(), set.end());
}

RoleView::RoleView(const Protocol& protocol, RoleId role) {
  const UnseenSteps unseen(protocol, role);
  const Components& components = unseen.components();
  const std::vector<std::uint32_t> states = components.vertices_in_order();

  // Components come after those that they lead to, so each finds its successors' regions made.
  std::vector<RegionId> region_of(components.count);
  for (std::size_t i = 0; i < states.size();) {
    const std::uint32_t component = components.of[states[i]];
    Region region;
    for (; i < states.size() && components.of[states[i]] == component; ++i) {
      region.final = region.final || unseen.is_end(protocol.states[states[i]]);
      for (const Transition& transition : protocol.leaving(states[i])) {
        if (unseen.is_own(transition))
          region.steps.push_back({.action = transition.action_for(role),
                                  .transition = transition.id,
                                  .to = components.of[transition.to]});
      }
      for (const StateId next : unseen.successors()[states[i]]) {
        assert(components.of[next] <= component);
        if (components.of[next] != component) region.unseen.push_back(region_of[components.of[next]]);
      }
    }
    sort_unique(region.unseen);
    const bool skipped = region.steps.empty() && !region.final && region.unseen.size() == 1;
    region_of[component] = skipped ? region.unseen.front() : static_cast<RegionId>(regions_.size());
    if (!skipped) regions_.push_back(std::move(region));
  }
  // An own step may lead to any component, so it held the component's number until all had their regions.
  for (Region& region : regions_) {
    for (OwnStep& step : region.steps) step.to = region_of[step.to];
  }
  for (const Branch& branch : protocol.branches) starts_.push_back(region_of[components.of[branch.entry]]);
  in_horizon_.resize(regions_.size());
}

// The epsilon-closure of the subset construction, with unseen steps as the epsilon moves.
const RoleView::Horizon& RoleView::horizon(const RegionSet& from) {
  for (const RegionId id : horizon_.regions) in_horizon_[id] = false;
  horizon_.regions = from;
  horizon_.steps.clear();
  horizon_.final = false;
  for (const RegionId id : from) in_horizon_[id] = true;
  for (std::size_t i = 0; i < horizon_.regions.size(); ++i) {
    const Region& region = regions_[horizon_.regions[i]];
    horizon_.final = horizon_.final || region.final;
    horizon_.steps.insert(horizon_.steps.end(), region.steps.begin(), region.steps.end());
    for (const RegionId next : region.unseen) {
      if (!in_horizon_[next]) horizon_.regions.push_back(next);
      in_horizon_[next] = true;
    }
  }
  std::sort(horizon_.steps.begin(), horizon_.steps.end());
  return horizon_;
}

}  // namespace parley
