#include "monitor/exit_table.hpp"

#include <algorithm>

namespace parley {

ExitTable::ExitTable(const Protocol& protocol)
    : exits_(protocol.transitions.size()), initial_registers_(protocol.initial_registers()) {
  const auto exits_of = [&](StateId state) {
    return std::span(exits_).subspan(protocol.first_leaving[state], protocol.leaving(state).size());
  };
  const auto exit_to = [&](StateId state, std::uint64_t key, TransitionId transition) {
    const std::span<const Transition> leaving = protocol.leaving(state);
    return Exit{.key = key,
                .transition = transition,
                .to = state,
                .next_sender = leaving.empty() || protocol.states[state].final ? no_role : leaving.front().sender,
                .next_exits = exits_of(state)};
  };
  entrance_ = exit_to(protocol.initial, 0, no_transition);
  for (const Transition& each : protocol.transitions)
    exits_[each.id] = exit_to(each.to, peer_key(each.receiver, each.signature), each.id);
  for (StateId state = 0; state < protocol.states.size(); ++state)
    std::ranges::sort(exits_of(state), {}, [](const Exit& exit) { return std::pair(exit.key, exit.transition); });
}

}  // namespace parley
