#include "synth/machine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "base/limits.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "protocol/role_view.hpp"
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

/// A few very large subsets cost as much as too many small ones, so their regions and steps are limited too.
constexpr std::size_t most_work = 200 * limits::machine_states;

/// The paper's canonical implementation: the protocol with the steps that the role does not see erased, made
/// deterministic. A subset is named by the regions right after the role's last step, before their closure.
Machine subset_construction(const Protocol& protocol, RoleId role, const std::vector<std::uint32_t>& letters) {
  RoleView view(protocol, role);
  std::unordered_map<RoleView::RegionSet, std::uint32_t, RoleView::SetHash> numbers{{{view.start()}, 0}};
  std::vector<const RoleView::RegionSet*> subsets{&numbers.begin()->first};
  Machine machine{role, {}};
  std::size_t work = 0;
  while (machine.states.size() < subsets.size()) {
    RoleView::Horizon horizon = view.horizon(*subsets[machine.states.size()]);
    work += horizon.regions.size() + horizon.steps.size();
    if (subsets.size() > limits::machine_states || work > most_work) {
      throw Error(Error::Kind::limit,
                  fmt::format("the machine of {} is too large to write out: it is past the limit of {} before "
                              "minimising; 'check', 'run' and 'simulate' do not need it whole",
                              role_name(protocol, role), counted(limits::machine_states, "state")));
    }
    for (RoleView::OwnStep& step : horizon.steps) step.action = letters[step.transition];
    std::sort(horizon.steps.begin(), horizon.steps.end());
    Machine::LocalState& state = machine.states.emplace_back();
    state.final = horizon.final;
    for_each_action(
        horizon.steps, [&](std::span<const RoleView::OwnStep> steps, const RoleView::RegionSet& targets) {
          const auto [entry, is_new] = numbers.try_emplace(targets, static_cast<std::uint32_t>(subsets.size()));
          if (is_new) subsets.push_back(&entry->first);
          Machine::Edge& edge = state.edges.emplace_back();
          edge.to = entry->second;
          for (const RoleView::OwnStep& step : steps) edge.transitions.push_back(step.transition);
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
