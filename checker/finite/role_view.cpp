#include "checker/finite/role_view.hpp"

#include <boost/container_hash/hash.hpp>

#include "protocol/support/components.hpp"

namespace parley {

std::size_t RoleView::SetHash::operator()(const NodeSet& set) const {
  return boost::hash_range(set.begin(), set.end());
}

RoleView::RoleView(const Protocol& protocol, RoleId role) {
  Adjacency unseen(protocol.states.size());
  for (const Transition& transition : protocol.transitions) {
    if (!transition.involves(role)) unseen[transition.from].push_back(transition.to);
  }
  const Components components = find_components(unseen);
  const std::vector<std::uint32_t> states = components.vertices_in_order();

  // Components come after those that they lead to, so each finds its successors' nodes made.
  std::vector<NodeId> node_of(components.count);
  for (std::size_t i = 0; i < states.size();) {
    const std::uint32_t component = components.of[states[i]];
    Node node;
    for (; i < states.size() && components.of[states[i]] == component; ++i) {
      node.final = node.final || protocol.states[states[i]].final;
      for (const Transition& transition : protocol.leaving(states[i])) {
        const std::uint32_t target = components.of[transition.to];
        if (transition.involves(role))
          node.moves.push_back({transition.action, transition.id, target});
        else if (target != component)
          node.unseen.push_back(node_of[target]);
      }
    }
    sort_unique(node.unseen);
    const bool skipped = node.moves.empty() && !node.final && node.unseen.size() == 1;
    node_of[component] = skipped ? node.unseen.front() : static_cast<NodeId>(nodes_.size());
    if (!skipped) nodes_.push_back(std::move(node));
  }
  for (Node& node : nodes_) {
    for (Move& move : node.moves) move.to = node_of[move.to];
  }
  start_ = node_of[components.of[protocol.initial]];
  in_horizon_.resize(nodes_.size());
}

const RoleView::Horizon& RoleView::horizon(const NodeSet& from) {
  for (const NodeId id : horizon_.nodes) in_horizon_[id] = false;
  horizon_.nodes = from;
  horizon_.moves.clear();
  horizon_.final = false;
  for (const NodeId id : from) in_horizon_[id] = true;
  for (std::size_t i = 0; i < horizon_.nodes.size(); ++i) {
    const Node& node = nodes_[horizon_.nodes[i]];
    horizon_.final = horizon_.final || node.final;
    horizon_.moves.insert(horizon_.moves.end(), node.moves.begin(), node.moves.end());
    for (const NodeId next : node.unseen) {
      if (!in_horizon_[next]) horizon_.nodes.push_back(next);
      in_horizon_[next] = true;
    }
  }
  std::sort(horizon_.moves.begin(), horizon_.moves.end());
  return horizon_;
}

}  // namespace parley
