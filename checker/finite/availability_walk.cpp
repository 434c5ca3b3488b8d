#include <algorithm>
#include <boost/dynamic_bitset.hpp>
#include <unordered_map>

#include "checker/finite/availability.hpp"

namespace parley {

bool AvailabilityQuery::is_goal(const Transition& step) const {
  return on_channel(step) && std::binary_search(signatures.begin(), signatures.end(), step.signature);
}

Availability walk_availability(const Protocol& protocol, const AvailabilityQuery& query, std::size_t work) {
  using Blocked = boost::dynamic_bitset<>;
  struct Visit {
    StateId state;
    Blocked blocked;
    std::size_t parent;
    TransitionId via;
  };
  std::vector<Visit> visits{{query.from, Blocked(protocol.roles.size()), 0, no_transition}};
  visits[0].blocked.set(query.receiver);
  if (query.also_blocked != no_role) visits[0].blocked.set(query.also_blocked);
  if (visits[0].blocked[query.sender]) return {};
  std::unordered_map<StateId, std::vector<std::size_t>> visits_at{{query.from, {0}}};

  for (std::size_t i = 0; i < visits.size(); ++i) {
    for (const Transition& step : protocol.leaving(visits[i].state)) {
      if (query.is_goal(step)) {
        Availability found{Availability::Answer::yes, {step.id}};
        for (std::size_t at = i; at != 0; at = visits[at].parent) found.walk.push_back(visits[at].via);
        std::reverse(found.walk.begin(), found.walk.end());
        return found;
      }
      Blocked blocked = visits[i].blocked;
      if (blocked[step.sender]) blocked.set(step.receiver);
      if (query.on_channel(step) || blocked[query.sender]) continue;
      // Whatever is available with more roles blocked is available with fewer.
      std::vector<std::size_t>& earlier = visits_at[step.to];
      if (earlier.size() > work) return {Availability::Answer::gave_up, {}};
      work -= earlier.size();
      const auto covers = [&](std::size_t other) { return visits[other].blocked.is_subset_of(blocked); };
      if (std::any_of(earlier.begin(), earlier.end(), covers)) continue;
      earlier.push_back(visits.size());
      visits.push_back({step.to, std::move(blocked), i, step.id});
    }
  }
  return {};
}

}  // namespace parley
