#include "simulator/guidance/swarm.hpp"
#include "protocol/guard/guard.hpp"

#include <algorithm>
#include <array>
#include <cassert>

namespace parley {

Swarm::Swarm(const Simulation& simulation, const CampaignOptions& options)
    : simulation_(simulation),
      protocol_(simulation.protocol()),
      options_(options),
      loops_(protocol_.table<Loops>()) {
  palette_.reaches_guards = !options.implementations.empty();
  const auto may_be_wide = [](const Transition& step) {
    return !step.payload_names.empty() && (!step.guard || !step.guard->has_registers() ||
                                           step.guard->payload_read().size() < step.payload_names.size());
  };
  has_palette_ = options.values == ValueRange::wide &&
                 (palette_.reaches_guards || std::ranges::any_of(protocol_.transitions, may_be_wide));
}

void Swarm::begin(const Recipe& recipe, Scheduler& scheduler) {
  assert(recipe.legs.front().start == 0);
  scheduler_ = &scheduler;
  legs_left_ = recipe.legs;
  palette_.restart();
  last_event_.assign(options_.implementations.empty() ? 0 : protocol_.roles.size(), 0);
  numbers_in_a_row_ = 0;
  enter_leg();
}

void Swarm::enter_leg() {
  const Recipe::Leg& leg = legs_left_.front();
  legs_left_ = legs_left_.subspan(1);
  random_ = Random(~derive_seed(options_.seed, leg.number));
  scheduler_->begin(random_.next());
  const std::uint64_t length = draw_length(leg.number);
  // The margin lets the longest runs come to their end too.
  length_ = std::min(leg.start + length, options_.max_steps - options_.max_steps / 16);
  // What has just led to something new may lead further.
  if (leg.start == 0 || random_.one_in(2)) {
    is_even_ = leg.start == 0 && random_.one_in(5);
    weights_ = random_.next();
    phase_ = random_.one_in(3) ? 1 + length / (2 + random_.below(4)) : UINT64_MAX;
    const std::uint64_t habits = random_.next();
    if (has_palette_ || palette_.reaches_guards) palette_.take_habits(habits);
  }
  goals_ = leg.goals;
  aim();
  goal_times_ = leg.start == 0 ? 0 : goal_times_;
}

/// Each magnitude is as likely as the next, and a quarter of the runs are as long as may be. That limit doubles
/// with every sixth run, so that short runs come first.
std::uint64_t Swarm::draw_length(std::uint64_t run_number) {
  const std::uint64_t limit =
      std::min(options_.max_steps, std::uint64_t{16} << std::min<std::uint64_t>(run_number / 6, 50));
  if (random_.one_in(4)) return limit;
  const std::uint64_t magnitude = random_.magnitude_up_to(limit);
  return magnitude - random_.below(magnitude / 2 + 1);
}

void Swarm::note(const Event& event) {
  if (const Values& values = event.message.values();
      event.kind == EventKind::send && !values.empty() && palette() != nullptr) {
    if (options_.implementations.contains(event.from))
      palette_.look_for_handles(peer_key(event.from, event.message.signature()), values);
    palette_.remember(values);
  }
  if (last_event_.empty()) return;
  last_event_[event.actor()] = channel_key(event.from, event.to, event.message.signature());
  numbers_in_a_row_ = 0;
  if (!legs_left_.empty() && simulation_.events() >= legs_left_.front().start) enter_leg();
}

void Swarm::aim() {
  constexpr std::uint64_t spare_detours = 8;
  if (goals_.empty()) return;
  distances_ = loops_.distances_to({protocol_.transitions[goals_.front()].from});
  goal_times_ = simulation_.coverage().times(goals_.front());
  const std::uint32_t from_start = distances_[protocol_.initial];
  detours_left_ = from_start == Loops::far ? 0 : spare_detours + 2 * std::uint64_t{from_start};
}

/// A guard or a program may keep the run from its goal. It then stops steering, but takes the goal if that is
/// offered.
std::optional<std::size_t> Swarm::towards_goal(std::span<const TransitionId> options) {
  const auto next_goal = [&] {
    goals_ = goals_.subspan(1);
    aim();
  };
  if (!goals_.empty() && simulation_.coverage().times(goals_.front()) > goal_times_) next_goal();
  if (goals_.empty()) return {};
  if (const auto goal = std::ranges::find(options, goals_.front()); goal != options.end()) {
    next_goal();
    goal_times_ += !goals_.empty() && goals_.front() == *goal ? 1U : 0U;
    return goal - options.begin();
  }
  if (detours_left_ == 0) return {};
  --detours_left_;
  return cheapest(options.size(),
                  [&](std::size_t index) { return distances_[protocol_.transitions[options[index]].to]; });
}

template <typename Cost>
std::optional<std::size_t> Swarm::cheapest(std::size_t count, Cost cost_of) {
  std::uint32_t least = Loops::far;
  for (std::size_t index = 0; index < count; ++index) least = std::min(least, cost_of(index));
  if (least == Loops::far) return {};
  return weighted(count, [&](std::size_t index) { return cost_of(index) == least ? 1U : 0U; });
}

template <typename Weight>
std::optional<std::size_t> Swarm::weighted(std::size_t count, Weight weight_of) {
  std::optional<std::size_t> picked;
  for (std::size_t index = 0, total = 0; index < count; ++index) {
    const std::size_t weight = weight_of(index);
    total += weight;
    if (weight > 0 && (!picked || random_.below(total) < weight)) picked = index;
  }
  return picked;
}

std::uint64_t Swarm::weight_of(std::uint64_t key) const {
  static constexpr std::array<std::uint8_t, 8> weights{0, 0, 0, 1, 4, 4, 8, 32};
  const std::uint64_t phases = phase_ == UINT64_MAX ? 0 : simulation_.events() / phase_;
  return weights[Random(weights_ + phases * 0x2545f4914f6cdd1dULL + key * 0xd1342543de82ef95ULL)
                     .below(weights.size())];
}

std::size_t Swarm::send_among(RoleId /*role*/, std::span<const TransitionId> options) {
  const auto step = [&](std::size_t index) -> const Transition& { return protocol_.transitions[options[index]]; };
  if (const std::optional<std::size_t> steered = goals_.empty() ? std::nullopt : towards_goal(options))
    return *steered;
  if (is_even_) return random_.below(options.size());
  std::optional<std::size_t> picked;
  if (simulation_.events() >= length_ && loops_.is_in_loop(step(0).from)) {
    // Now and then it strays, as a guard may bar the nearest exit.
    picked = cheapest(options.size(), [&](std::size_t index) { return loops_.steps_to_leave(step(index)); });
    if (picked) return random_.one_in(4) ? random_.below(options.size()) : *picked;
  }
  const auto goes_on = [&](std::size_t index) { return loops_.ends_looping(step(index)) ? 0U : 1U; };
  picked = weighted(options.size(), [&](std::size_t index) { return goes_on(index) * weight_of(options[index]); });
  if (!picked) picked = weighted(options.size(), goes_on);
  return picked ? *picked : random_.below(options.size());
}

std::int64_t Swarm::number(RoleId role, std::int64_t low, std::int64_t high) {
  constexpr std::uint64_t few = 16;
  // A program may ask again until it likes the answer, so no number stays switched off for long.
  constexpr std::uint64_t patience = 8;
  const std::uint64_t width = static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low);
  if (!is_even_ && simulation_.events() < length_ && ++numbers_in_a_row_ <= patience) {
    const std::uint64_t site = Random(last_event_[role] + numbers_in_a_row_ + (width << 20U)).next();
    if (width < few) {
      const std::optional<std::size_t> picked =
          weighted(width + 1, [&](std::size_t index) { return weight_of(site + index); });
      if (picked) return low + static_cast<std::int64_t>(*picked);
    } else if (palette_.lean() != Palette::Lean::none && !random_.one_in(16)) {
      return palette_.lean() == Palette::Lean::low ? low : high;
    }
  }
  return RandomChooser(random_.next()).number(role, low, high);
}

}  // namespace parley
