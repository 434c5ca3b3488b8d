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

}  // namespace

Viewpoint::Viewpoint(const Protocol& of, RoleId as)
    : protocol(of),
      role(as),
      dead(of.table<DeadRegisters>()),
      branches(of.blocks.empty() ? nullptr : &of.table<Branches>()),
      stepper(of),
      oracle(of, as),
      tracks_unseen_values(sends_depend_on_registers(of, as)) {
  for (const Block& block : protocol.blocks) {
    BlockView& view = blocks.emplace_back();
    view.is_written.resize(protocol.registers.size());
    for (const BranchId branch : block.branches) {
      const Branches::Contents& contents = (*branches)[branch];
      for (const std::uint32_t slot : contents.writes) view.is_written[slot] = true;
      if (branches->has(branch, role)) {
        view.own.push_back(branch);
        continue;
      }
      view.foreign_writes.insert(view.foreign_writes.end(), contents.writes.begin(), contents.writes.end());
      view.foreign_can_end = view.foreign_can_end && contents.can_end;
      view.foreign_surely_can_end = view.foreign_surely_can_end && contents.surely_can_end;
    }
  }
}

}  // namespace parley
