#pragma once

#include "protocol/protocol.hpp"
#include "protocol/support/sorted.hpp"

namespace parley {

/// A protocol as one role sees it. States on a cycle of unseen steps are one node, and a node that has
/// nothing of the role's own and only one way on is skipped, so a long silence costs nothing later.
/// The unseen edges that remain form no cycle. Guards are not looked at.
class RoleView {
 public:
  using NodeId = std::uint32_t;
  using NodeSet = std::vector<NodeId>;  ///< sorted

  /// One of the role's own transitions.
  struct Move {
    ActionId action;
    TransitionId transition;
    NodeId to;
    auto operator<=>(const Move&) const = default;
  };
  struct Node {
    std::vector<Move> moves;
    NodeSet unseen;
    bool final = false;
  };
  /// All that lies zero or more unseen steps from some nodes.
  struct Horizon {
    std::vector<NodeId> nodes;
    std::vector<Move> moves;  ///< sorted
    bool final = false;
  };
  struct SetHash {
    std::size_t operator()(const NodeSet& set) const;
  };

  RoleView(const Protocol& protocol, RoleId role);

  [[nodiscard]] NodeId start() const { return start_; }
  [[nodiscard]] const Node& node(NodeId id) const { return nodes_[id]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  /// The result lasts until the next call.
  const Horizon& horizon(const NodeSet& from);

 private:
  std::vector<Node> nodes_;
  NodeId start_ = 0;
  Horizon horizon_;
  std::vector<bool> in_horizon_;
};

/// Calls `visit(moves, targets)` for each run of sorted `moves` that has one action.
template <typename Visit>
void for_each_action(std::span<const RoleView::Move> moves, Visit visit) {
  RoleView::NodeSet targets;
  while (!moves.empty()) {
    targets.clear();
    while (targets.size() < moves.size() && moves[targets.size()].action == moves.front().action) {
      targets.push_back(moves[targets.size()].to);
    }
    const std::size_t count = targets.size();
    sort_unique(targets);
    visit(moves.first(count), targets);
    moves = moves.subspan(count);
  }
}

}  // namespace parley
