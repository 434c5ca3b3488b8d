#include "synth/machine.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "checker/finite/role_view.hpp"
#include "protocol/describe.hpp"
#include "protocol/limits.hpp"
#include "protocol/text/wording.hpp"
#include "synth/data/annotate.hpp"
#include "synth/minimise.hpp"

namespace parley {
namespace {

/// Transitions have the same letter when they have the same action and read the same as text.
std::vector<std::uint32_t> letters_of(const Protocol& protocol) {
  std::map<std::pair<ActionId, std::string>, std::uint32_t> known;
  std::vector<std::uint32_t> letters;
  letters.reserve(protocol.transitions.size());
  for (const Transition& transition : protocol.transitions) {
    const std::pair key(transition.action, transition.guard ? describe_guarded(protocol, transition) : "");
    letters.push_back(known.try_emplace(key, static_cast<std::uint32_t>(known.size())).first->second);
  }
  return letters;
}

Machine subset_construction(const Protocol& protocol, RoleId role, const std::vector<std::uint32_t>& letters) {
  RoleView view(protocol, role);
  std::unordered_map<RoleView::NodeSet, std::uint32_t, RoleView::SetHash> numbers{{{view.start()}, 0}};
  std::vector<const RoleView::NodeSet*> subsets{&numbers.begin()->first};
  Machine machine{role, {}};
  std::size_t work = 0;
  while (machine.states.size() < subsets.size()) {
    RoleView::Horizon horizon = view.horizon(*subsets[machine.states.size()]);
    work += horizon.nodes.size() + horizon.moves.size();
    if (subsets.size() > limits::machine_states || work > 200 * limits::machine_states) {
      throw Error(Error::Kind::limit,
                  fmt::format("the machine of {} is too large to write out: it is past the limit of {} before "
                              "minimising; 'check', 'run' and 'simulate' do not need it whole",
                              role_name(protocol, role), counted(limits::machine_states, "state")));
    }
    for (RoleView::Move& move : horizon.moves) move.action = letters[move.transition];
    std::sort(horizon.moves.begin(), horizon.moves.end());
    Machine::Node& node = machine.states.emplace_back();
    node.final = horizon.final;
    for_each_action(horizon.moves, [&](std::span<const RoleView::Move> moves, const RoleView::NodeSet& targets) {
      const auto [entry, is_new] = numbers.try_emplace(targets, static_cast<std::uint32_t>(subsets.size()));
      if (is_new) subsets.push_back(&entry->first);
      Machine::Edge& edge = node.edges.emplace_back();
      edge.to = entry->second;
      for (const RoleView::Move& move : moves) edge.transitions.push_back(move.transition);
    });
  }
  return machine;
}

}  // namespace

Machine synthesise(const Protocol& protocol, RoleId role) {
  const std::vector<std::uint32_t> letters = letters_of(protocol);
  Machine machine = subset_construction(protocol, role, letters);
  if (protocol.has_data) annotate_with_data(protocol, machine);
  return minimised(machine, letters);
}

}  // namespace parley
