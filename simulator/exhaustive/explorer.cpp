#include "simulator/exhaustive/explorer.hpp"

#include "base/sorted.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

namespace parley {

void Explorer::begin(std::uint64_t seed) {
  seed_ = seed;
  depth_ = 0;
  last_pick_.reset();
  redundant_ = false;
}

Explorer::ChoicePoint Explorer::open_point(std::span<const Move> moves) const {
  ChoicePoint point;
  if (last_pick_) {
    const ChoicePoint& parent = path_[*last_pick_];
    point.asleep = parent.asleep;
    point.asleep.insert(point.asleep.end(), parent.awake.begin(),
                        parent.awake.begin() + static_cast<std::ptrdiff_t>(parent.taken));
    std::erase_if(point.asleep,
                  [&](const Move& move) { return !independence_.commute(move, parent.awake[parent.taken]); });
  }
  std::copy_if(moves.begin(), moves.end(), std::back_inserter(point.awake),
               [&](const Move& move) { return !contains(point.asleep, move); });
  point.count = point.awake.size();
  for (std::size_t i = 0; runs_end_ && i < moves.size(); ++i) {
    const auto is_its = [&](const Move& move) { return move.role == moves[i].role; };
    const Stance& stance = cast_[moves[i].role]->stance();
    const std::size_t most_moves = network_.most_receive_moves(stance.listens_to.size()) +
                                   stance.gives_up_on.size() + (stance.can_send ? 1 : 0);
    if (static_cast<std::size_t>(std::ranges::count_if(moves, is_its)) != most_moves ||
        (stance.can_send && independence_.sends_race(moves[i].role)))
      continue;
    point.count = static_cast<std::size_t>(std::stable_partition(point.awake.begin(), point.awake.end(), is_its) -
                                           point.awake.begin());
    break;
  }
  return point;
}

std::size_t Explorer::pick(std::span<const Move> moves) {
  if (depth_ == path_.size()) {
    ChoicePoint point = open_point(moves);
    redundant_ = point.count == 0;
    if (redundant_) return end_run;
    path_.push_back(std::move(point));
  }
  const ChoicePoint& point = path_[depth_];
  const Move move = point.awake.empty() ? Move{moves.front().role, moves.front().role} : point.awake[point.taken];
  const auto found = std::find(moves.begin(), moves.end(), move);
  if (point.awake.empty() || found == moves.end()) {
    if (unsteady_ == no_role) unsteady_ = move.role;
    return end_run;
  }
  last_pick_ = depth_++;
  return static_cast<std::size_t>(found - moves.begin());
}

std::size_t Explorer::choose(RoleId role, std::size_t count) {
  if (depth_ == path_.size()) path_.push_back({.count = count});
  const ChoicePoint& point = path_[depth_++];
  if (point.awake.empty() && point.count == count) return point.taken;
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

std::uint64_t Explorer::entropy(RoleId role, PayloadUse use) {
  constexpr std::size_t samples = 4;
  // Where messages can overtake their like, it matters whether their values differ.
  if (use == PayloadUse::unread && !network_.reorders()) {
    // Canonical actors do not look at such values, but a program might.
    sampled_ = sampled_ ||
               std::any_of(cast_.begin(), cast_.end(), [](const auto& actor) { return !actor->is_canonical(); });
    return 0;
  }
  sampled_ = true;
  const std::size_t sample = choose(role, samples);
  return sample == 0 ? 0 : derive_seed(seed_, depth_ * samples + sample) | 1U;
}

bool Explorer::advance(Ending last) {
  if (depth_ < path_.size() && unsteady_ == no_role)
    unsteady_ = last_pick_ ? path_[*last_pick_].awake[path_[*last_pick_].taken].role : 0;
  if (last != Ending::finished && !redundant_ && std::exchange(runs_end_, false)) {
    for (ChoicePoint& point : path_) point.count = std::max(point.count, point.awake.size());
  }
  while (!path_.empty() && ++path_.back().taken == path_.back().count) path_.pop_back();
  return !path_.empty();
}

}  // namespace parley
