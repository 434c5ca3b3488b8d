#include "synth/data/viewpoint.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/unseen_steps.hpp"

#include <algorithm>

namespace parley {
namespace {

/// Through their own guards, or through those of unseen branches before them.
bool sends_depend_on_registers(const Protocol& protocol, RoleId role) {
  const auto tests = [](const Transition& each) { return each.guard && !each.guard->tested().empty(); };
  std::vector<StateId> branches;
  for (const Transition& each : protocol.transitions) {
    if (each.involves(role)) continue;
    if (tests(each) && protocol.leaving(each.from).size() > 1) branches.push_back(each.to);
  }
  const std::vector<bool> past_a_branch = UnseenSteps(protocol, role).after(std::move(branches));
  return std::ranges::any_of(protocol.transitions, [&](const Transition& each) {
    return each.sender == role && (tests(each) || past_a_branch[each.from]);
  });
}

/// Walking through an unseen loop can be cut short if the loop ends, and no send tests what it computes.
bool needs_results_of_loops(const RoleFacts& facts) {
  const Protocol& protocol = facts.protocol();
  Adjacency flows_into(protocol.registers.size());
  std::vector<std::uint32_t> computed;
  for (const Transition& step : protocol.transitions) {
    if (facts.is_on_loop(step.from) && !facts.is_on_ending_loop(step.from)) return true;
    if (!step.guard) continue;
    const std::vector<std::uint32_t>& writes = step.guard->writes();
    if (facts.is_on_loop(step.from)) computed.insert(computed.end(), writes.begin(), writes.end());
    for (const std::uint32_t slot : step.guard->reads())
      flows_into[slot].insert(flows_into[slot].end(), writes.begin(), writes.end());
  }
  const std::vector<bool> depends = reachable_from(flows_into, std::move(computed));
  return std::ranges::any_of(protocol.transitions, [&](const Transition& step) {
    return step.sender == facts.role() && step.guard &&
           std::ranges::any_of(step.guard->tested(), [&](std::uint32_t slot) { return depends[slot]; });
  });
}

std::size_t longest_passage_for(const RoleFacts& facts) {
  constexpr std::size_t short_passage = 100;
  constexpr std::size_t long_passage = 3'000'000;  // as long as a hard question takes the solver
  if (!facts.has_plans()) return 0;
  const auto acts = [&](const Transition& step) { return step.is_up_to(facts.role()); };
  return std::ranges::any_of(facts.protocol().transitions, acts) && needs_results_of_loops(facts) ? long_passage
                                                                                                  : short_passage;
}

}  // namespace

Viewpoint::Viewpoint(const Protocol& of, RoleId as)
    : protocol(of),
      role(as),
      kit(RoleKit::of(of, as)),
      facts(*kit.facts),
      unread(of.table<DeadRegisters>()),
      branches(of.blocks.empty() ? nullptr : &of.table<Branches>()),
      stepper(facts, used),
      oracle(kit, stepper, used),
      tracks_unseen_values(sends_depend_on_registers(of, as)),
      longest_passage(longest_passage_for(facts)) {
  for (const Block& block : protocol.blocks) {
    BlockView& view = blocks.emplace_back();
    view.is_written.resize(facts.slots().size());
    for (const BranchId branch : block.branches) {
      const Branches::Contents& contents = (*branches)[branch];
      const std::vector<std::uint32_t> writes = facts.slots_over(contents.writes);
      for (const std::uint32_t slot : writes) view.is_written[slot] = true;
      if (facts.slots().size() > protocol.registers.size())
        view.writes.insert(view.writes.end(), writes.begin(), writes.end());
      if (branches->has(branch, role)) {
        writes_of[branch] = writes;
        view.own.push_back(branch);
        continue;
      }
      view.foreign_writes.insert(view.foreign_writes.end(), writes.begin(), writes.end());
      view.foreign_can_end = view.foreign_can_end && contents.can_end;
      view.foreign_surely_can_end = view.foreign_surely_can_end && contents.surely_can_end;
    }
  }
}

}  // namespace parley
