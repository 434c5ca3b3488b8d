#include "checker/shape.hpp"

#include "protocol/branches.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/unseen_steps.hpp"

#include <algorithm>
#include <map>

namespace parley {
namespace {

/// The two lead to one state with the same registers, whatever message was lost.
bool end_alike(const Transition& a, const Transition& b) {
  const auto writes = [](const Transition& step) { return step.guard && !step.guard->writes().empty(); };
  if (a.to != b.to || writes(a) != writes(b)) return false;
  const auto is_same_update = [](const Guard::Update& x, const Guard::Update& y) {
    return x.slot == y.slot && is_same(x.value, y.value) && slots_in(x.value, Op::payload).empty();
  };
  return !writes(a) || (a.guard->implicit().empty() &&
                        std::ranges::equal(a.guard->updates(), b.guard->updates(), is_same_update));
}

}  // namespace

bool is_mixed_choice(const Protocol& protocol, const Transition& act, const Transition& due) {
  return act.sender != due.sender || !protocol.has_twin(due);
}

bool can_be_mistaken(const Protocol& protocol, const Transition& act, const Transition& due) {
  return act.sender != due.sender ||
         (protocol.network.reorders() && (act.signature != due.signature || !act.payload_names.empty()));
}

bool sees_everything(const Protocol& protocol, RoleId role) {
  return std::ranges::all_of(protocol.transitions, [&](const Transition& step) {
    const std::span<const Transition> ways = protocol.leaving(step.from);
    if (step.is_silent())
      return ways.size() == 1 ||
             std::ranges::none_of(protocol.table<Branches>().openers(step), &Transition::times_out);
    if (!step.times_out()) return step.involves(role);
    return step.receiver == role && std::ranges::all_of(ways, [&](const Transition& way) {
             return way.times_out() ? end_alike(step, way)
                                    : !way.is_silent() && way.receiver == role && protocol.has_twin(way);
           });
  });
}

std::vector<bool> has_several_senders(const Protocol& protocol) {
  std::vector<RoleId> first(protocol.roles.size(), no_role);
  std::vector<bool> several(first.size());
  for (const Transition& step : protocol.transitions) {
    if (step.is_silent()) continue;
    if (first[step.receiver] == no_role) first[step.receiver] = step.sender;
    if (first[step.receiver] != step.sender) several[step.receiver] = true;
  }
  return several;
}

bool is_free_of_guards(const Protocol& protocol, RoleId role) {
  std::vector<StateId> past_a_guard;
  for (const Transition& step : protocol.transitions) {
    if (!step.involves(role) && step.has_conditions()) past_a_guard.push_back(step.to);
  }
  const std::vector<bool> may_be_barred = UnseenSteps(protocol, role).after(std::move(past_a_guard));
  std::map<ActionId, const Transition*> first;
  return std::ranges::all_of(protocol.transitions, [&](const Transition& step) {
    return !step.is_up_to(role) ||
           (!may_be_barred[step.from] && (!step.guard || step.guard->tested().empty()) &&
            have_same_conditions(step, *first.emplace(step.action_for(role), &step).first->second));
  });
}

}  // namespace parley
