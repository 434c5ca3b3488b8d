#include "checker/finite/confusion.hpp"

namespace parley {

ConfusionSearch::ConfusionSearch(RoleView& view, Grouping grouping) : view_(view), grouping_(grouping) {
  add({view.start()}, 0);
}

void ConfusionSearch::add(const RoleView::NodeSet& nodes, ActionId via) {
  constexpr std::size_t cost_of_a_group = 8;
  work_ += cost_of_a_group + nodes.size();
  const auto [entry, is_new] = known_.insert(nodes);
  if (is_new) groups_.push_back({&*entry, given_ - 1, via});
}

bool ConfusionSearch::step(const std::function<void(const RoleView::Horizon&)>& inspect) {
  if (!unsplit_.empty()) {
    auto& [nodes, via] = unsplit_.back();
    const RoleView::NodeId last = nodes.back();
    nodes.pop_back();
    for (const RoleView::NodeId other : nodes) add({other, last}, via);
    if (nodes.size() == 1) unsplit_.pop_back();
    return true;
  }
  if (given_ == groups_.size()) return false;
  const RoleView::Horizon& horizon = view_.horizon(*groups_[given_++].nodes);
  work_ += horizon.nodes.size() + horizon.moves.size();
  for_each_action(horizon.moves, [&](std::span<const RoleView::Move> moves, const RoleView::NodeSet& targets) {
    if (grouping_ == Grouping::subsets || targets.size() <= 2)
      add(targets, moves.front().action);
    else
      unsplit_.emplace_back(targets, moves.front().action);
  });
  inspect(horizon);
  return true;
}

std::vector<ActionId> ConfusionSearch::view() const {
  std::vector<ActionId> actions;
  for (std::size_t at = given_ - 1; at != 0; at = groups_[at].parent) actions.push_back(groups_[at].via);
  std::reverse(actions.begin(), actions.end());
  return actions;
}

}  // namespace parley
