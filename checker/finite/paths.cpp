#include "checker/finite/paths.hpp"

#include "checker/witness.hpp"

#include <algorithm>
#include <stdexcept>
#include <unordered_set>

namespace parley {

std::vector<StateId> reachable_states(const Protocol& protocol) {
  std::vector<StateId> order{protocol.initial};
  std::vector<bool> seen(protocol.states.size());
  seen[protocol.initial] = true;
  for (std::size_t i = 0; i < order.size(); ++i) {
    for (const Transition& transition : protocol.leaving(order[i])) {
      if (!seen[transition.to]) order.push_back(transition.to);
      seen[transition.to] = true;
    }
  }
  return order;
}

// Breadth-first search in the product of the protocol with the positions in `view`.
Path shortest_path(const Protocol& protocol, RoleId role, const std::vector<ActionId>& view,
                   const std::function<bool(StateId)>& is_goal) {
  struct Visit {
    StateId state;
    std::uint32_t seen;
    std::size_t parent;
    TransitionId via;
  };
  std::vector<Visit> visits{{.state = protocol.initial, .seen = 0, .parent = 0, .via = no_transition}};
  std::unordered_set<std::uint64_t> visited{protocol.initial};
  for (std::size_t i = 0; i < visits.size(); ++i) {
    const Visit visit = visits[i];
    if (visit.seen == view.size() && is_goal(visit.state)) {
      Path path;
      for (std::size_t at = i; at != 0; at = visits[at].parent)
        path.push_back(plain_step(protocol, visits[at].via));
      std::reverse(path.begin(), path.end());
      return path;
    }
    for (const Transition& transition : protocol.leaving(visit.state)) {
      const bool own = transition.involves(role);
      if (own && (visit.seen == view.size() || view[visit.seen] != transition.action_for(role))) continue;
      const std::uint32_t seen = visit.seen + (own ? 1 : 0);
      if (visited.insert(std::uint64_t{seen} << 32U | transition.to).second) {
        visits.push_back({.state = transition.to, .seen = seen, .parent = i, .via = transition.id});
      }
    }
  }
  throw std::logic_error("no path has the view that the checker followed");
}

}  // namespace parley
