#include "monitor/exit_table.hpp"

#include <algorithm>

namespace parley {

ExitTable::ExitTable(const Protocol& protocol)
    : protocol_(protocol), exits_(protocol.transitions.size()), initial_registers_(protocol.initial_registers()) {
  for (const Transition& each : protocol.transitions) {
    Exit& exit = exits_[each.id] = way_into(each.to);
    exit.key = peer_key(each.receiver, each.signature);
    exit.transition = each.id;
    exit.has_data = each.guard || !each.assertions.empty();
  }
  for (StateId state = 0; state < protocol.states.size(); ++state) {
    std::ranges::sort(std::span(exits_).subspan(protocol.first_leaving[state], protocol.leaving(state).size()), {},
                      [](const Exit& exit) { return std::pair(exit.key, exit.transition); });
  }
}

Exit ExitTable::way_into(StateId state) const {
  const std::span<const Transition> leaving = protocol_.leaving(state);
  return {.transition = no_transition,
          .to = state,
          .next_sender = leaving.empty() || protocol_.states[state].final ? no_role : leaving.front().sender,
          .next_exits = std::span(exits_).subspan(protocol_.first_leaving[state], leaving.size())};
}

}  // namespace parley
