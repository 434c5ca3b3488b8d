#include "protocol/liveness.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/guard.hpp"

namespace parley {

std::vector<std::vector<std::uint32_t>> dead_registers(const Protocol& protocol, Readers readers) {
  std::vector<std::vector<StateId>> reading(protocol.registers.size());
  for (const Transition& step : protocol.transitions) {
    for (const std::uint32_t slot : step.guard ? step.guard->reads() : std::vector<std::uint32_t>())
      reading[slot].push_back(step.from);
    if (readers == Readers::guards) continue;
    for (const Assertion& assertion : step.assertions) {
      for (const std::uint32_t slot : slots_in(assertion.condition, Op::current))
        reading[slot].push_back(step.from);
    }
  }
  std::vector<std::vector<std::uint32_t>> dead(protocol.states.size());
  for (std::uint32_t slot = 0; slot < protocol.registers.size(); ++slot) {
    Adjacency backwards(protocol.states.size());
    for (const Transition& each : protocol.transitions) {
      if (each.guard && contains(each.guard->writes(), slot)) continue;
      backwards[each.to].push_back(each.from);
      if (each.kind != Transition::Kind::fork || each.block == no_block) continue;
      for (const BranchId branch : protocol.blocks[each.block].branches)
        backwards[protocol.branches[branch].entry].push_back(each.from);
    }
    for (StateId id = 0; id < protocol.states.size(); ++id) {
      if (const State& state = protocol.states[id]; state.final && state.branch != main_branch)
        backwards[protocol.blocks[protocol.branches[state.branch].block].inside].push_back(id);
    }
    const std::vector<bool> live = reachable_from(backwards, std::move(reading[slot]));
    for (StateId state = 0; state < live.size(); ++state) {
      if (!live[state]) dead[state].push_back(slot);
    }
  }
  return dead;
}

}  // namespace parley
