#include "protocol/unfolding/plan.hpp"

#include "base/sorted.hpp"

#include <algorithm>

namespace parley {

UnfoldingPlan::UnfoldingPlan(const Protocol& protocol)
    : branches(protocol.table<Branches>()),
      owner_count(static_cast<std::uint32_t>(protocol.roles.size())),
      first_lane{0},
      ends(protocol.transitions.size()),
      openers(ends.size()) {
  std::vector<std::vector<std::uint32_t>> members(protocol.branches.size());
  for (BranchId branch = 1; branch < members.size(); ++branch)
    members[branch].assign(branches[branch].roles.begin(), branches[branch].roles.end());
  boost::unordered_flat_map<std::pair<RoleId, RoleId>, std::uint32_t> own_senders;
  for (const Transition& step : protocol.transitions) {
    if (!protocol.network.arrivals || step.is_silent() || protocol.sight.sees(step.sender) ||
        !protocol.sight.sees_receives_of(step.receiver))
      continue;
    if (own_senders.try_emplace(std::pair(step.sender, step.receiver), owner_count).second) ++owner_count;
  }
  for (const Transition& step : protocol.transitions) {
    for (const auto& channel : {std::pair(step.sender, step.receiver), std::pair(step.receiver, step.sender)}) {
      const auto own = step.is_silent() ? own_senders.end() : own_senders.find(channel);
      if (own == own_senders.end()) continue;
      for (BranchId at = protocol.states[step.from].branch; at != main_branch; at = protocol.branch_around(at))
        members[at].push_back(own->second);
    }
  }
  const auto sender_of = [&](const Transition& step) -> std::uint32_t {
    const auto own = own_senders.find(std::pair(step.sender, step.receiver));
    return own != own_senders.end() ? own->second : step.sender;
  };
  const auto lane_of = [&](BranchId branch, std::uint32_t role) -> std::uint32_t {
    if (branch == main_branch) return role;
    const std::vector<std::uint32_t>& roles = members[branch];
    return first_lane[branch] + static_cast<std::uint32_t>(std::ranges::lower_bound(roles, role) - roles.begin());
  };
  for (std::uint32_t role = 0; role < owner_count; ++role) lanes.push_back({role, 0, false});
  boost::unordered_flat_map<std::pair<BlockId, std::uint32_t>, std::size_t> uses;
  for (BranchId branch = 1; branch < protocol.branches.size(); ++branch) {
    sort_unique(members[branch]);
    for (const std::uint32_t role : members[branch]) ++uses[{protocol.branches[branch].block, role}];
  }
  for (BranchId branch = 1; branch < protocol.branches.size(); ++branch) {
    first_lane.push_back(static_cast<std::uint32_t>(lanes.size()));
    for (const std::uint32_t role : members[branch]) {
      const std::uint32_t outer = lane_of(protocol.branch_around(branch), role);
      lanes.push_back(
          {role, outer, lanes[outer].has_siblings || uses[{protocol.branches[branch].block, role}] > 1});
    }
  }
  first_lane.push_back(static_cast<std::uint32_t>(lanes.size()));

  for (const Transition& step : protocol.transitions) {
    if (step.is_silent()) {
      if (protocol.leaving(step.from).size() > 1) openers[step.id] = branches.openers(step);
      continue;
    }
    const BranchId branch = protocol.states[step.from].branch;
    ends[step.id] = {lane_of(branch, sender_of(step)), lane_of(branch, step.receiver)};
    if (const auto own = own_senders.find(std::pair(step.receiver, step.sender)); own != own_senders.end())
      ends[step.id].answerer = lane_of(branch, own->second);
    owners.resize(std::max<std::size_t>({owners.size(), sends_of(step) + 2, takings_of(step) + 1}), no_role);
    owners[sends_of(step)] = sender_of(step);
    owners[takings_of(step)] = step.receiver;
    branches_with.resize(owners.size() / 2);
    for (const ActionId action : {step.action, step.receivers_action}) branches_with[action].push_back(branch);
    actions[channel_key(step.sender, step.receiver, step.signature)] = step.action;
    if (step.times_out())
      actions[channel_key(step.sender, step.receiver, foreign_signature)] = step.receivers_action;
  }
  for (std::vector<BranchId>& each : branches_with) sort_unique(each);
}

std::optional<std::uint32_t> UnfoldingPlan::queue_of(const Event& event) const {
  const bool is_foreign = event.message.signature() == foreign_signature;
  const auto found = actions.find(channel_key(event.from, event.to, event.message.signature()));
  if (found == actions.end() || is_foreign != (event.kind == EventKind::timeout)) return {};
  const std::uint32_t queue = 2 * found->second + for_kind(event.kind, 0U, 1U, 1U);
  return queue;
}

}  // namespace parley
