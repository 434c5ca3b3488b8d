#include "synth/data/candidates.hpp"

#include "protocol/liveness.hpp"

#include <algorithm>
#include <cassert>
#include <ranges>

namespace parley {

void Candidates::clear() {
  for (std::uint32_t index = 0; index < size_; ++index) last_at(items_[index].state) = none;
  size_ = 0;
}

Values& Candidates::scratch() {
  if (size_ == items_.size()) items_.emplace_back();
  return items_[size_].registers;
}

// Widening, as in abstract interpretation. Once a state has many candidates, a new one forgets every register on
// which they differ. An unseen loop with `c' == c + 1` gives c = 0, 1, 2, ... and then one candidate without c,
// which covers all later rounds. Each further widened candidate lacks one more register, so there are few.
std::uint32_t Candidates::keep(StateId state) {
  // Short loops stay exact, and the search below, which every step makes, stays short.
  constexpr std::size_t most_at_a_state = 32;
  assert(size_ < items_.size() && "`scratch` comes first");
  Candidate& added = items_[size_];
  for (const std::uint32_t slot : dead_->at[state]) ValueAccess::forget(added.registers[slot]);
  std::size_t at_state = 0;
  for (std::uint32_t index = last_at(state); index != none; index = items_[index].previous, ++at_state) {
    const Candidate& other = items_[index];
    const auto covers = [&](const Value& old, const Value& fresh) {
      return old == fresh || (other.widened && !is_known(old));
    };
    if (std::equal(other.registers.begin(), other.registers.end(), added.registers.begin(), covers)) return index;
  }
  added.widened = at_state >= most_at_a_state;
  for (std::uint32_t index = last_at(state); added.widened && index != none; index = items_[index].previous) {
    for (std::size_t slot = 0; slot < added.registers.size(); ++slot) {
      if (items_[index].registers[slot] != added.registers[slot]) added.registers[slot] = ValueAccess::unknown();
    }
  }
  added.state = state;
  added.certain = false;
  added.previous = last_at(state);
  return last_at(state) = size_++;
}

bool Candidates::are_exact(const DeadRegisters& unread, std::size_t registers) const {
  return std::all_of(items_.begin(), items_.begin() + size_, [&](const Candidate& each) {
    const auto is_lacking = [&](std::uint32_t slot) { return !is_known(each.registers[slot]); };
    return each.certain && std::ranges::count_if(std::views::iota(0U, registers), is_lacking) ==
                               std::ranges::count_if(unread.at[each.state], is_lacking);
  });
}

DeadRegisters::DeadRegisters(const Protocol& protocol)
    : at(dead_registers(protocol, Readers::guards)), branch_sizes(protocol.branches.size()) {
  for (const State& state : protocol.states) number_in_branch.push_back(branch_sizes[state.branch]++);
}

}  // namespace parley
