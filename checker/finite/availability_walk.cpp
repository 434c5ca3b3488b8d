#include "checker/blocked_roles.hpp"
#include "checker/finite/availability.hpp"

#include <algorithm>
#include <cassert>
#include <unordered_map>

namespace parley {

bool AvailabilityQuery::is_goal(const Transition& step) const {
  return step.receiver == receiver &&
         (sender == no_role || (step.sender == sender && std::ranges::binary_search(signatures, step.signature)));
}

bool AvailabilityQuery::pass(const Network& network, const Transition& step, BlockedRoles& blocked) const {
  blocked.pass(network, step);
  // Its message stays in the channel, ahead of all that the sender's lane sends later.
  if (const auto [from, to] = lanes_of(step);
      step.sender == sender && step.receiver == receiver && blocked.contains(to) && !network.reorders())
    blocked.add(from);
  return !network.ends_walk(step, sender, receiver) && (sender == no_role || !blocked.contains(sender));
}

Availability find_availability(const Protocol& protocol, const AvailabilityQuery& query, std::size_t work,
                               const Deadline& deadline) {
  Availability found{Availability::Answer::gave_up, {}};
  if (work > 0) found = walk_availability(protocol, query, work);
  return found.answer == Availability::Answer::gave_up ? solve_availability(protocol, query, deadline) : found;
}

// Breadth-first search with subsumption, for the availability of the paper's Receive Coherence. With r idle,
// `r->q:a . q->p:b . p->r:m` blocks q and then p, so m is not available; without the first step it is.
// `work` counts comparisons of blocked sets.
Availability walk_availability(const Protocol& protocol, const AvailabilityQuery& query, std::size_t work) {
  assert(std::ranges::is_sorted(query.signatures));
  struct Visit {
    StateId state;
    BlockedRoles blocked;
    std::size_t parent;
    TransitionId via;
  };
  std::vector<Visit> visits{
      {.state = query.from, .blocked = BlockedRoles(protocol, query.waiting), .parent = 0, .via = no_transition}};
  if (query.also_blocked != no_role) visits[0].blocked.add(query.also_blocked);
  if (query.sender != no_role && visits[0].blocked.contains(query.sender)) return {};
  std::unordered_map<StateId, std::vector<std::size_t>> visits_at{{query.from, {0}}};

  for (std::size_t i = 0; i < visits.size(); ++i) {
    for (const Transition& step : protocol.leaving(visits[i].state)) {
      if (query.is_goal(step) && !visits[i].blocked.contains(lanes_of(step).cause)) {
        Availability found{Availability::Answer::yes, {step.id}};
        for (std::size_t at = i; at != 0; at = visits[at].parent) found.walk.push_back(visits[at].via);
        std::reverse(found.walk.begin(), found.walk.end());
        return found;
      }
      BlockedRoles blocked = visits[i].blocked;
      if (!query.pass(protocol.network, step, blocked)) continue;
      // Whatever is available with more roles blocked is available with fewer.
      std::vector<std::size_t>& earlier = visits_at[step.to];
      if (earlier.size() > work) return {Availability::Answer::gave_up, {}};
      work -= earlier.size();
      const auto covers = [&](std::size_t other) { return visits[other].blocked.is_subset_of(blocked); };
      if (std::any_of(earlier.begin(), earlier.end(), covers)) continue;
      earlier.push_back(visits.size());
      visits.push_back({.state = step.to, .blocked = std::move(blocked), .parent = i, .via = step.id});
    }
  }
  return {};
}

}  // namespace parley
