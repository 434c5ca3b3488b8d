#include "synth/data/role_kit.hpp"

#include "protocol/unseen_steps.hpp"
#include "synth/data/foresight.hpp"
#include "synth/data/rivals.hpp"

#include <algorithm>

namespace parley {
namespace {

struct RoleKits {
  explicit RoleKits(const Protocol& protocol) : once(protocol.roles.size()), kits(protocol.roles.size()) {}

  mutable std::vector<std::once_flag> once;
  mutable std::vector<std::unique_ptr<RoleKit>> kits;
};

/// A receive needs the solver only if it has a rival, among the steps that the role may expect at the same time.
bool has_doubt_that_counts(const Protocol& protocol, RoleId role, const std::vector<bool>& in_doubt) {
  constexpr std::size_t most_own_steps = 100;
  std::vector<const Transition*> own;
  for (const Transition& step : protocol.transitions) {
    if (step.involves(role)) own.push_back(&step);
  }
  const UnseenSteps unseen(protocol, role);
  Rivals rivals(protocol);
  return std::ranges::any_of(own, [&](const Transition* step) {
    if (!in_doubt[step->id] || step->is_up_to(role) || own.size() > most_own_steps) return bool{in_doubt[step->id]};
    std::vector<StateId> before;
    const std::vector<bool> leads_there = unseen.before({step->from});
    for (StateId state = 0; state < leads_there.size(); ++state) {
      if (leads_there[state]) before.push_back(state);
    }
    const std::vector<bool> is_near = unseen.after(std::move(before));
    return std::ranges::any_of(
        own, [&](const Transition* other) { return is_near[other->from] && rivals.is_rival(*other, *step); });
  });
}

}  // namespace

const RoleKit& RoleKit::of(const Protocol& protocol, RoleId role) {
  const RoleKits& all = protocol.table<RoleKits>();
  std::call_once(all.once[role], [&] { all.kits[role] = std::make_unique<RoleKit>(protocol, role); });
  return *all.kits[role];
}

RoleKit::RoleKit(const Protocol& protocol, RoleId role)
    : facts(std::make_unique<RoleFacts>(protocol, role, nullptr)), machine(RegisterMachine::of(*facts)) {
  if (!protocol.blocks.empty() || !protocol.has_data) return;
  in_doubt = machine ? std::vector<bool>(protocol.transitions.size()) : steps_in_doubt(*facts);
  may_need_solver = !machine && has_doubt_that_counts(protocol, role, in_doubt);
  if (!may_need_solver || !facts->has_plans()) return;
  facts = std::make_unique<RoleFacts>(protocol, role, &protocol.table<ProvedFacts>());
  in_doubt = steps_in_doubt(*facts);
  may_need_solver = has_doubt_that_counts(protocol, role, in_doubt);
}

}  // namespace parley
