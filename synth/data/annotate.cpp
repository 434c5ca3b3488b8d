#include "synth/data/annotate.hpp"

#include "base/sorted.hpp"
#include "checker/symbolic/symbolic.hpp"
#include "synth/data/rivals.hpp"
#include "synth/data/role_kit.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace parley {

void annotate_with_data(const Protocol& protocol, Machine& machine) {
  // When this runs out no register is shown as known, and the machine is still right.
  constexpr double seconds_for_known_registers = 30;
  const RoleKit& kit = RoleKit::of(protocol, machine.role);
  machine.slots = kit.facts->slots();
  const std::vector<ExprPtr> terms(machine.slots.begin() + std::ssize(protocol.registers), machine.slots.end());
  const auto known = known_terms(protocol, machine.role, terms, Deadline(seconds_for_known_registers));
  Rivals rivals(protocol);
  for (Machine::LocalState& state : machine.states) {
    std::vector<const Transition*> all;
    for (const Machine::Edge& edge : state.edges) {
      for (const TransitionId id : edge.transitions) all.push_back(&protocol.transitions[id]);
    }
    // Known here is what is known in every state of the protocol from which one of the edges starts.
    bool first = true;
    for (const Transition* transition : all) {
      const auto here = known.find(transition->from);
      if (here == known.end()) continue;
      if (std::exchange(first, false)) state.known_slots = here->second;
      std::erase_if(state.known_slots, [&](std::uint32_t slot) { return !contains(here->second, slot); });
    }
    // As in `Knowledge`: one transition that evaluation settles is enough, and a receive is in doubt only if it has
    // a rival.
    for (Machine::Edge& edge : state.edges) {
      edge.needs_solver = std::all_of(edge.transitions.begin(), edge.transitions.end(), [&](TransitionId id) {
        const Transition& own = protocol.transitions[id];
        assert(own.involves(machine.role));
        const auto is_rival = [&](const Transition* other) { return rivals.is_rival(*other, own); };
        return kit.in_doubt[id] && (own.is_up_to(machine.role) || std::any_of(all.begin(), all.end(), is_rival));
      });
    }
  }
}

}  // namespace parley
