#include "simulator/exhaustive/explorer.hpp"

#include <array>
#include <utility>

#include "protocol/support/sorted.hpp"

namespace parley {

void Explorer::begin(std::uint64_t seed) {
  seed_ = seed;
  depth_ = 0;
  last_pick_.reset();
  redundant_ = false;
}

Explorer::Node Explorer::open_node(std::span<const Move> moves) const {
  Node node;
  if (last_pick_) {
    const Node& parent = path_[*last_pick_];
    node.asleep = parent.asleep;
    node.asleep.insert(node.asleep.end(), parent.awake.begin(),
                       parent.awake.begin() + static_cast<std::ptrdiff_t>(parent.taken));
    std::erase_if(node.asleep, [&](const Move& move) { return move.role == parent.awake[parent.taken].role; });
  }
  std::copy_if(moves.begin(), moves.end(), std::back_inserter(node.awake),
               [&](const Move& move) { return !contains(node.asleep, move); });
  node.count = node.awake.size();
  for (std::size_t i = 0; runs_end_ && i < moves.size(); ++i) {
    const auto is_its = [&](const Move& move) { return move.role == moves[i].role; };
    const Stance& stance = cast_[moves[i].role]->stance();
    if (std::count_if(moves.begin(), moves.end(), is_its) !=
        std::ssize(stance.listens_to) + (stance.can_send ? 1 : 0))
      continue;
    node.count = static_cast<std::size_t>(std::stable_partition(node.awake.begin(), node.awake.end(), is_its) -
                                          node.awake.begin());
    break;
  }
  return node;
}

std::size_t Explorer::pick(std::span<const Move> moves) {
  if (depth_ == path_.size()) {
    Node node = open_node(moves);
    redundant_ = node.count == 0;
    if (redundant_) return cut_here;
    path_.push_back(std::move(node));
  }
  const Node& node = path_[depth_];
  const Move move = node.awake.empty() ? Move{moves.front().role, moves.front().role} : node.awake[node.taken];
  const auto found = std::find(moves.begin(), moves.end(), move);
  if (node.awake.empty() || found == moves.end()) {
    if (unsteady_ == no_role) unsteady_ = move.role;
    return cut_here;
  }
  last_pick_ = depth_++;
  return static_cast<std::size_t>(found - moves.begin());
}

std::size_t Explorer::choose(RoleId role, std::size_t count) {
  if (depth_ == path_.size()) path_.push_back({0, count, {}, {}});
  const Node& node = path_[depth_++];
  if (node.awake.empty() && node.count == count) return node.taken;
  if (unsteady_ == no_role) unsteady_ = role;
  return 0;
}

std::size_t Explorer::branch(RoleId role, std::size_t count) { return choose(role, count); }

std::int64_t Explorer::number(RoleId role, std::int64_t low, std::int64_t high) {
  constexpr std::uint64_t widest = 128;
  const std::uint64_t width = static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low);
  if (width < widest) return low + static_cast<std::int64_t>(choose(role, width + 1));
  sampled_ = true;
  const std::array samples{low, high, low + 1, high - 1, Random(derive_seed(seed_, role)).between(low, high)};
  return samples[choose(role, samples.size())];
}

std::uint64_t Explorer::entropy(RoleId role, bool guarded) {
  constexpr std::size_t samples = 4;
  if (!guarded) {
    // Canonical actors do not look at such values, but a program might.
    sampled_ = sampled_ ||
               std::any_of(cast_.begin(), cast_.end(), [](const auto& actor) { return !actor->is_canonical(); });
    return 0;
  }
  sampled_ = true;
  const std::size_t sample = choose(role, samples);
  return sample == 0 ? 0 : derive_seed(seed_, depth_ * samples + sample) | 1U;
}

bool Explorer::advance(bool was_cut) {
  if (depth_ < path_.size() && unsteady_ == no_role)
    unsteady_ = last_pick_ ? path_[*last_pick_].awake[path_[*last_pick_].taken].role : 0;
  if (was_cut && std::exchange(runs_end_, false)) {
    for (Node& node : path_) node.count = std::max(node.count, node.awake.size());
  }
  while (!path_.empty() && ++path_.back().taken == path_.back().count) path_.pop_back();
  return !path_.empty();
}

}  // namespace parley
