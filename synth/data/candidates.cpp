#include "synth/data/candidates.hpp"

#include "protocol/support/components.hpp"
#include "protocol/support/sorted.hpp"

namespace parley {

void Candidates::clear() {
  for (std::uint32_t index = 0; index < size_; ++index) last_at_[items_[index].state] = none;
  size_ = 0;
}

Values& Candidates::scratch() {
  if (size_ == items_.size()) items_.emplace_back();
  return items_[size_].registers;
}

std::uint32_t Candidates::keep(StateId state) {
  constexpr std::size_t most_at_a_state = 32;
  Candidate& added = items_[size_];
  for (const std::uint32_t slot : (*dead_)[state]) added.registers[slot] = ValueAccess::unknown();
  std::size_t rivals = 0;
  for (std::uint32_t index = last_at_[state]; index != none; index = items_[index].previous, ++rivals) {
    const Candidate& other = items_[index];
    const auto covers = [&](const Value& old, const Value& fresh) {
      return old == fresh || (other.widened && !is_known(old));
    };
    if (std::equal(other.registers.begin(), other.registers.end(), added.registers.begin(), covers)) return index;
  }
  added.widened = rivals >= most_at_a_state;
  for (std::uint32_t index = last_at_[state]; added.widened && index != none; index = items_[index].previous) {
    for (std::size_t slot = 0; slot < added.registers.size(); ++slot) {
      if (items_[index].registers[slot] != added.registers[slot]) added.registers[slot] = ValueAccess::unknown();
    }
  }
  added.state = state;
  added.certain = false;
  added.previous = last_at_[state];
  return last_at_[state] = size_++;
}

bool Candidates::are_exact(std::uint32_t count) const {
  return std::all_of(items_.begin(), items_.begin() + count, [&](const Candidate& each) {
    const auto known = std::count_if(each.registers.begin(), each.registers.end(), is_known);
    return each.certain && static_cast<std::size_t>(known) + (*dead_)[each.state].size() == each.registers.size();
  });
}

std::vector<std::vector<std::uint32_t>> dead_registers(const Protocol& protocol) {
  std::vector<std::vector<std::uint32_t>> dead(protocol.states.size());
  for (std::uint32_t slot = 0; slot < protocol.registers.size(); ++slot) {
    Adjacency backwards(protocol.states.size());
    std::vector<StateId> readers;
    for (const Transition& each : protocol.transitions) {
      if (each.guard && contains(each.guard->reads(), slot)) readers.push_back(each.from);
      if (!each.guard || !contains(each.guard->writes(), slot)) backwards[each.to].push_back(each.from);
    }
    const std::vector<bool> live = reachable_from(backwards, std::move(readers));
    for (StateId state = 0; state < live.size(); ++state) {
      if (!live[state]) dead[state].push_back(slot);
    }
  }
  return dead;
}

}  // namespace parley
