#include "checker/warnings.hpp"

#include "base/sorted.hpp"
#include "checker/blocks/layout.hpp"
#include "checker/symbolic/dead_parts.hpp"
#include "protocol/describe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace parley {
namespace {

constexpr std::size_t most_of_a_kind = 10;
constexpr double seconds_for_a_kind = 1;

/// By transition.
std::vector<bool> never_taken(const Protocol& sequential, bool counts_unreached) {
  const std::vector<bool> reached = reachable_from(sequential.successors(), {sequential.initial});
  std::vector<bool> dead;
  dead.reserve(sequential.transitions.size());
  for (const Transition& step : sequential.transitions) dead.push_back(counts_unreached && !reached[step.from]);
  for (const TransitionId id : barred_transitions(sequential, Deadline(seconds_for_a_kind))) dead[id] = true;
  return dead;
}

/// A line that is written out several times counts only if none of its copies is sent.
void warn_of_messages(const Protocol& protocol, const std::vector<bool>& dead, std::vector<std::string>& warnings) {
  if (!contains(dead, true)) return;
  std::map<std::pair<std::uint32_t, std::uint32_t>, const Transition*> by_place;
  for (const Transition& step : protocol.transitions) {
    if (step.kind != Transition::Kind::message) continue;
    const Transition*& first = by_place.try_emplace({step.place.file, step.place.offset}, &step).first->second;
    if (!dead[step.id]) first = nullptr;
  }
  for (const auto& [place, step] : by_place) {
    if (step != nullptr && warnings.size() < most_of_a_kind)
      warnings.push_back(fmt::format("{}: no run can send this message: {}", protocol.sources.where(step->place),
                                     describe(protocol, *step)));
  }
}

/// The first states of each stretch that does not lead to an end.
std::vector<Trap> traps_in(const Protocol& sequential) {
  Adjacency predecessors(sequential.states.size());
  std::vector<StateId> ends;
  for (const Transition& step : sequential.transitions) predecessors[step.to].push_back(step.from);
  for (StateId state = 0; state < sequential.states.size(); ++state) {
    if (sequential.states[state].final) ends.push_back(state);
  }
  const std::vector<bool> can_end = reachable_from(predecessors, std::move(ends));
  if (!can_end[sequential.initial]) return {};
  if (sequential.has_data) return traps_with_values(sequential, can_end, Deadline(seconds_for_a_kind));
  if (!contains(can_end, false)) return {};
  const std::vector<bool> reached = reachable_from(sequential.successors(), {sequential.initial});
  std::vector<Trap> traps;
  for (const Transition& step : sequential.transitions) {
    if (reached[step.from] && can_end[step.from] && !can_end[step.to]) traps.push_back({.state = step.to});
  }
  return traps;
}

void warn_of_traps(const Protocol& protocol, const std::vector<Trap>& traps, std::vector<std::string>& warnings) {
  const std::size_t most = warnings.size() + most_of_a_kind;
  for (const Trap& trap : traps) {
    const std::span<const Transition> leaving = protocol.leaving(trap.state);
    std::string warning = fmt::format(
        "{}: the protocol can no longer reach its end from here{}",
        protocol.sources.where(leaving.empty() ? protocol.states[trap.state].place : leaving.front().place),
        trap.tested.empty() ? "" : " with " + describe_registers(protocol, trap.registers, trap.tested));
    if (warnings.size() < most && !contains(warnings, warning)) warnings.push_back(std::move(warning));
  }
}

}  // namespace

std::vector<std::string> find_warnings(const Protocol& protocol) {
  std::vector<std::string> warnings;
  if (protocol.blocks.empty()) {
    // The reader has warned of states that nothing leads to.
    if (protocol.has_data) warn_of_messages(protocol, never_taken(protocol, /*counts_unreached=*/false), warnings);
    warn_of_traps(protocol, traps_in(protocol), warnings);
    return warnings;
  }
  const Layout all = layout_of_all_states(protocol);
  const std::vector<bool> dead_copies = never_taken(all.protocol, /*counts_unreached=*/true);
  std::vector<bool> dead(protocol.transitions.size(), true);
  for (std::size_t copy = 0; copy < dead_copies.size(); ++copy) {
    if (!dead_copies[copy] && all.transition_origins[copy] != no_transition)
      dead[all.transition_origins[copy]] = false;
  }
  warn_of_messages(protocol, dead, warnings);
  const Layout in_order = layout_in_order(protocol);
  std::vector<Trap> traps = traps_in(in_order.protocol);
  for (Trap& trap : traps) trap.state = in_order.state_origins[trap.state];
  warn_of_traps(protocol, traps, warnings);
  return warnings;
}

}  // namespace parley
