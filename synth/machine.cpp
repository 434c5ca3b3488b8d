#include "synth/machine.hpp"

#include "base/limits.hpp"
#include "base/text/wording.hpp"
#include "protocol/branches.hpp"
#include "protocol/describe.hpp"
#include "protocol/guard/algebra.hpp"
#include "protocol/role_view.hpp"
#include "protocol/unseen_steps.hpp"
#include "synth/data/annotate.hpp"
#include "synth/lazy_machine.hpp"
#include "synth/minimise.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

namespace parley {
namespace {

/// Transitions have the same letter when they have the same action and read the same as text.
std::vector<std::uint32_t> letters_of(const Protocol& protocol, RoleId role) {
  std::map<std::pair<ActionId, std::string>, std::uint32_t> known;
  std::vector<std::uint32_t> letters;
  letters.reserve(protocol.transitions.size());
  for (const Transition& transition : protocol.transitions) {
    const bool shows_guard =
        transition.guard && transition.shows_payload_to(role) && !as_written(transition.guard->formula()).empty();
    const std::pair key(transition.action_for(role), transition.is_silent() ? std::to_string(transition.block)
                                                     : shows_guard          ? describe_guarded(protocol, transition)
                                                                            : "");
    letters.push_back(known.try_emplace(key, static_cast<std::uint32_t>(known.size())).first->second);
  }
  // A sender does not choose whether its message is taken, whatever registers that sets.
  for (const Transition& twin : protocol.transitions) {
    if (!twin.times_out() || twin.sender != role) continue;
    for (const Transition& taken : protocol.leaving(twin.from)) {
      if (taken.action == twin.action && !taken.times_out() && have_same_conditions(taken, twin))
        letters[twin.id] = letters[taken.id];
    }
  }
  return letters;
}

/// A few very large subsets cost as much as too many small ones, so their regions and steps are limited too.
constexpr std::size_t most_work = 200 * limits::machine_states;

[[noreturn]] void refuse_size(const Protocol& protocol, RoleId role) {
  throw Error(Error::Kind::limit,
              fmt::format("the machine of {} is too large to write out: it is past the limit of {} before "
                          "minimising; 'check', 'run' and 'simulate' do not need it whole",
                          role_name(protocol, role), counted(limits::machine_states, "state")));
}

/// The paper's canonical implementation: the protocol with the steps that the role does not see erased, made
/// deterministic. A subset is named by the regions right after the role's last step, before their closure.
Machine subset_construction(const Protocol& protocol, RoleId role, const std::vector<std::uint32_t>& letters) {
  RoleView view(protocol, role);
  std::unordered_map<RoleView::RegionSet, std::uint32_t, RoleView::SetHash> numbers{{{view.start()}, 0}};
  std::vector<const RoleView::RegionSet*> subsets{&numbers.begin()->first};
  std::vector<BranchId> branches{main_branch};  // by subset
  const auto number_of = [&](const RoleView::RegionSet& regions, BranchId branch) {
    const auto [entry, is_new] = numbers.try_emplace(regions, static_cast<std::uint32_t>(subsets.size()));
    if (is_new) subsets.push_back(&entry->first);
    if (is_new) branches.push_back(branch);
    return entry->second;
  };
  Machine machine{role, {}};
  std::size_t work = 0;
  while (machine.states.size() < subsets.size()) {
    RoleView::Horizon horizon = view.horizon(*subsets[machine.states.size()]);
    work += horizon.regions.size() + horizon.steps.size();
    if (subsets.size() > limits::machine_states || work > most_work) refuse_size(protocol, role);
    for (RoleView::OwnStep& step : horizon.steps) step.action = letters[step.transition];
    std::sort(horizon.steps.begin(), horizon.steps.end());
    Machine::LocalState& state = machine.states.emplace_back();
    state.final = horizon.final;
    state.branch = branches[machine.states.size() - 1];
    for_each_action(horizon.steps,
                    [&](std::span<const RoleView::OwnStep> steps, const RoleView::RegionSet& targets) {
                      Machine::Edge& edge = state.edges.emplace_back();
                      edge.to = number_of(targets, state.branch);
                      for (const RoleView::OwnStep& step : steps) edge.transitions.push_back(step.transition);
                      const BlockId block = protocol.transitions[steps.front().transition].block;
                      if (block == no_block) return;
                      for (const BranchId branch : protocol.table<Branches>().branches_with(block, role))
                        edge.starts.push_back(number_of({view.start(branch)}, branch));
                    });
  }
  return machine;
}

}  // namespace

std::vector<std::string> Machine::known_in(const LocalState& state, Known kind) const {
  std::vector<Slot> registers;
  std::vector<ExprPtr> terms;
  std::vector<std::string> names;
  for (const std::uint32_t slot : state.known_slots) {
    if (slots[slot]->left) terms.push_back(slots[slot]);
    if (slots[slot]->left) continue;
    registers.push_back({Op::current, slot, slots[slot]->type});
    if (kind == Known::registers) names.push_back(slots[slot]->name);
  }
  if (kind == Known::registers) return names;
  // The short ones come first, and one that follows from those before it is left out.
  std::ranges::stable_sort(terms, {}, [](const ExprPtr& term) { return std::pair(term->type, term->size); });
  Algebra algebra(registers);
  for (const ExprPtr& term : terms) {
    if (algebra.rewritten(term) || (term->type == Type::boolean && term->name.empty() && Cut::of(*term))) continue;
    names.push_back(as_written(term));
    const Slot value{Op::payload, static_cast<std::uint32_t>(names.size()), term->type};
    algebra.add_known(value);
    algebra.assume(term, make_variable(value.kind, value.index, value.type, ""));
  }
  return names;
}

Machine synthesise(const Protocol& protocol, RoleId role) {
  const std::vector<std::uint32_t> letters = letters_of(protocol, role);
  Machine machine = subset_construction(protocol, role, letters);
  if (is_annotated(protocol)) annotate_with_data(protocol, machine);
  return minimised(machine, letters);
}

Machine synthesise_flat(const Protocol& protocol, RoleId role) {
  if (!is_split(protocol, role)) return synthesise(protocol, role);
  const std::vector<std::uint32_t> letters = letters_of(protocol, role);
  LazyMachine lazy(protocol, role);
  Machine machine{role, {}};
  for (std::uint32_t number = 0; number < lazy.size(); ++number) {
    if (lazy.size() > limits::machine_states) refuse_size(protocol, role);
    std::vector<Machine::Edge>& edges = machine.states.emplace_back(lazy.state(number)).edges;
    std::ranges::sort(edges, {}, [&](const Machine::Edge& edge) { return letters[edge.transitions.front()]; });
  }
  return minimised(machine, letters);
}

}  // namespace parley
