#include "monitor/hidden_values.hpp"

#include "base/packet.hpp"
#include "base/sorted.hpp"
#include "protocol/outcome.hpp"
#include "protocol/packing.hpp"

#include <algorithm>
#include <unordered_set>

namespace parley {

void HiddenValues::start(std::size_t registers) {
  origins_.assign(registers, std::nullopt);
  steps_ = 0;
  has_learnt_ = false;
}

bool HiddenValues::pass(const RunCursor::Way& way, Values& drawn, const Values& registers) {
  const Transition& step = *way.step;
  const std::size_t place = steps_++;
  if (!step.guard) return true;
  const auto first = pins_.lower_bound({place, 0});
  auto pin = first;
  for (; pin != pins_.end() && pin->first.first == place; ++pin) {
    // What was learnt may have turned the walk another way.
    const std::uint32_t item = pin->first.second;
    if (item < drawn.size() && drawn[item].type() == pin->second.type()) drawn[item] = pin->second;
  }
  if (pin != first && way.payload == nullptr && !stepper_.exact().allows(step, drawn, registers)) {
    has_learnt_ = learn_from(step, drawn, registers);
    return false;
  }
  for (const std::uint32_t slot : step.guard->writes()) origins_[slot].reset();
  for (const auto& [slot, value] : step.guard->updates()) {
    if (way.payload == nullptr && value->op == Op::payload) origins_[slot] = Origin(place, value->slot);
  }
  return true;
}

bool HiddenValues::learn_from(const Transition& step, const Values& payload, const Values& registers) try {
  constexpr std::size_t most_pins = 256;  // each costs a walk
  for (const std::uint32_t slot : step.guard->tested()) {
    if (!origins_[slot] || pins_.contains(*origins_[slot]) || pins_.size() == most_pins) continue;
    Values trial = registers;
    trial[slot] = ValueAccess::unknown();
    const bool is_overwritten =
        stepper_.step(step, &payload, trial) != Chance::no && contains(step.guard->writes(), slot);
    if (is_overwritten || !is_known(trial[slot]) || trial[slot] == registers[slot]) continue;
    pins_.emplace(*origins_[slot], trial[slot]);
    return true;
  }
  return false;
} catch (const ValueOverflow&) {
  return false;
}

bool HiddenValues::learn(const RunCursor& cursor, const Values& registers) {
  std::vector<RunCursor::Way> ways;
  if (!has_learnt_) cursor.list_ways(ways);
  return has_learnt_ || std::ranges::any_of(ways, [&](const RunCursor::Way& way) {
           return way.payload != nullptr && way.step->guard && learn_from(*way.step, *way.payload, registers);
         });
}

bool is_refuted(RunCursor& cursor, const Values& registers, PartialStepper& stepper, std::size_t backlog) try {
  struct Visit {
    Values registers;
    std::size_t first_way;
  };
  const std::size_t most_points = 1'000 + 8 * backlog;
  std::unordered_set<std::string> seen;
  std::vector<RunCursor::Way> untried;
  cursor.rewind();
  if (cursor.at_end()) return false;
  cursor.list_ways(untried);
  for (std::vector<Visit> path{{registers, 0}}; !path.empty();) {
    if (untried.size() == path.back().first_way) {
      path.pop_back();
      if (!path.empty()) cursor.retreat();
      continue;
    }
    const RunCursor::Way way = untried.back();
    untried.pop_back();
    Values next = path.back().registers;
    if (way.step != nullptr && stepper.step(*way.step, way.payload, next) == Chance::no) continue;
    cursor.advance(way);
    if (cursor.at_end() || seen.size() == most_points) return false;
    Packet point;
    point.put(cursor.print());
    for (const Value& value : next) point.put(is_known(value) ? std::optional(value) : std::nullopt);
    path.push_back({std::move(next), untried.size()});
    if (seen.insert(point.bytes()).second) cursor.list_ways(untried);
  }
  return true;
} catch (const ValueOverflow&) {
  return false;
}

}  // namespace parley
