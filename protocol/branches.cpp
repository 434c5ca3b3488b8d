#include "protocol/branches.hpp"

#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "protocol/guard/guard.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace parley {
namespace {

[[noreturn]] void refuse(const Transition& step, const std::string& cause, const std::string& advice = {}) {
  throw PlacedError(Error::Kind::ill_formed, step.place, cause, advice);
}

std::vector<std::uint32_t> registers_used_by(const Transition& step) {
  std::vector<std::uint32_t> slots = slots_in(step.invariant, Op::current);
  const auto add = [&](const std::vector<std::uint32_t>& more) {
    slots.insert(slots.end(), more.begin(), more.end());
  };
  for (const Assertion& assertion : step.assertions) add(slots_in(assertion.condition, Op::current));
  if (step.guard) add(step.guard->reads());
  if (step.guard) add(step.guard->writes());
  return slots;
}

}  // namespace

Branches::Branches(const Protocol& protocol)
    : protocol_(protocol),
      contents_(protocol.branches.size()),
      owners_(protocol.blocks.size()),
      shares_channel_(protocol.transitions.size()) {
  std::vector<Steps> steps(protocol.branches.size());
  for (const Transition& step : protocol.transitions) {
    for (BranchId at = protocol.states[step.from].branch; at != main_branch; at = protocol.branch_around(at))
      steps[at].push_back(&step);
  }
  for (BranchId branch = 1; branch < steps.size(); ++branch) fill(branch, steps[branch]);
  for (BlockId block = 0; block < protocol.blocks.size(); ++block) compare_branches(block, steps);
  check_choices();
  find_ends();
}

void Branches::fill(BranchId branch, const Steps& steps) {
  Contents& contents = contents_[branch];
  for (const Transition* step : steps) {
    if (step->guard)
      contents.writes.insert(contents.writes.end(), step->guard->writes().begin(), step->guard->writes().end());
    if (protocol_.states[step->from].final) {
      refuse(*step, "a branch of 'par' may end here or go on, and no message says which; add one that ends it");
    }
    if (step->is_silent()) continue;
    contents.roles.insert(contents.roles.end(), {step->sender, step->receiver});
    contents.actions.insert(contents.actions.end(), {step->action, step->receivers_action});
  }
  sort_unique(contents.roles);
  sort_unique(contents.actions);
  sort_unique(contents.writes);
}

void Branches::compare_branches(BlockId block, const std::vector<Steps>& steps) {
  constexpr BranchId several = main_branch;
  std::map<ActionId, BranchId> by_action;
  std::map<std::pair<RoleId, RoleId>, BranchId> by_channel;
  std::map<std::uint32_t, BranchId> by_register;
  for (const BranchId branch : protocol_.blocks[block].branches) {
    for (const std::uint32_t slot : contents_[branch].writes) by_register.emplace(slot, branch);
    for (const Transition* step : steps[branch]) {
      if (step->is_silent()) continue;
      BranchId& user = by_channel.try_emplace({step->sender, step->receiver}, branch).first->second;
      if (user != branch) user = several;
      by_action.emplace(step->receivers_action, branch);
      if (by_action.try_emplace(step->action, branch).first->second == branch) continue;
      refuse(*step,
             fmt::format("two branches of a 'par' both have {} from {} to {}, so nobody could tell which is meant; "
                         "make the messages differ",
                         describe_message(protocol_, *step), role_name(protocol_, step->sender),
                         role_name(protocol_, step->receiver)));
    }
  }
  owners_[block].assign(by_action.begin(), by_action.end());
  for (const BranchId branch : protocol_.blocks[block].branches) {
    for (const Transition* step : steps[branch]) {
      for (const std::uint32_t slot : registers_used_by(*step)) {
        if (const auto writer = by_register.find(slot); writer == by_register.end() || writer->second == branch)
          continue;
        refuse(*step, "another branch of this block sets the register " +
                          in_quotes(protocol_.registers[slot].name) + ", so this one may not use it");
      }
      if (step->is_silent() || by_channel[{step->sender, step->receiver}] != several) continue;
      shares_channel_[step->id] = true;
      if (!step->times_out()) continue;
      refuse(*step,
             fmt::format("this 'try' is on the channel from {} to {}, which another branch of the 'par' uses; a "
                         "time-out could discard that branch's message",
                         role_name(protocol_, step->sender), role_name(protocol_, step->receiver)));
    }
  }
}

void Branches::check_choices() {
  for (const Transition& fork : protocol_.transitions) {
    const std::span<const Transition> ways = protocol_.leaving(fork.from);
    if (fork.kind != Transition::Kind::fork || fork.block == no_block) continue;
    if (protocol_.states[fork.from].final)
      refuse(fork,
             "the protocol may end here or go on with this 'par', and no message says which; add one that ends it");
    if (ways.size() == 1) continue;
    const RoleId chooser = openers(ways.front()).front()->sender;
    const Steps own = openers(fork);
    for (const Transition& way : ways) {
      for (const Transition* opener : openers(way)) {
        if (&way != &fork && std::ranges::count(own, opener->action, &Transition::action) > 0)
          refuse(*opener,
                 "this message opens two branches of a choice, of which one is a 'par'; make the messages differ");
        if (opener->sender == chooser) continue;
        refuse(
            *opener,
            fmt::format(
                "both {} and {} may send first here; a 'par' can open a branch of a choice only if the role that "
                "chooses sends first in each of its branches",
                role_name(protocol_, chooser), role_name(protocol_, opener->sender)));
      }
    }
  }
}

// Two least fixed points, backwards from the final states. A well-formed state has some step, so it surely can end
// if a step that no guard can bar leads to such a state, or if all its steps do.
void Branches::find_ends() {
  const std::size_t count = protocol_.states.size();
  std::vector<std::vector<const Transition*>> entering(count);
  std::vector<std::vector<StateId>> states(contents_.size());
  for (const Transition& step : protocol_.transitions) entering[step.to].push_back(&step);
  for (StateId state = 0; state < count; ++state) states[protocol_.states[state].branch].push_back(state);
  for (const bool surely : {false, true}) {
    std::vector<bool>& ends = surely ? surely_can_end_ : can_end_;
    const auto branch_ends = [&](BranchId branch) -> bool { return ends[protocol_.branches[branch].entry]; };
    std::vector<std::size_t> ways_that_end(count);
    ends.assign(count, false);
    for (auto branch = static_cast<BranchId>(contents_.size()); branch-- > 0;) {
      std::vector<StateId> open;
      std::ranges::copy_if(states[branch], std::back_inserter(open),
                           [&](StateId each) { return protocol_.states[each].final; });
      for (const StateId state : open) ends[state] = true;
      for (std::size_t done = 0; done < open.size(); ++done) {
        for (const Transition* step : entering[open[done]]) {
          if (step->block != no_block && !std::ranges::all_of(protocol_.blocks[step->block].branches, branch_ends))
            continue;
          const bool is_last = ++ways_that_end[step->from] == protocol_.leaving(step->from).size();
          if (ends[step->from] || (surely && !is_last && step->has_conditions())) continue;
          ends[step->from] = true;
          open.push_back(step->from);
        }
      }
      (surely ? contents_[branch].surely_can_end : contents_[branch].can_end) = branch_ends(branch);
    }
  }
}

bool Branches::has(BranchId branch, RoleId role) const {
  return branch == main_branch || std::ranges::binary_search(contents_[branch].roles, role);
}

std::vector<BranchId> Branches::branches_with(BlockId block, RoleId role) const {
  std::vector<BranchId> branches = protocol_.blocks[block].branches;
  std::erase_if(branches, [&](BranchId branch) { return !has(branch, role); });
  return branches;
}

BranchId Branches::branch_of(BlockId block, ActionId action) const {
  const auto found = std::ranges::lower_bound(owners_[block], action, {}, &std::pair<ActionId, BranchId>::first);
  return found != owners_[block].end() && found->first == action ? found->second : main_branch;
}

bool Branches::is_within(BranchId inner, BranchId outer) const {
  while (inner > outer) inner = protocol_.branch_around(inner);
  return inner == outer;
}

bool Branches::are_concurrent(BranchId a, BranchId b) const {
  while (a != b) {
    if (a < b) std::swap(a, b);
    if (protocol_.branches[a].block == protocol_.branches[b].block) return true;
    a = protocol_.branch_around(a);
  }
  return false;
}

std::vector<const Transition*> Branches::openers(const Transition& step) const {
  if (step.block == no_block || step.kind != Transition::Kind::fork) return {&step};
  Steps found;
  for (const BranchId branch : protocol_.blocks[step.block].branches) {
    for (const Transition& way : protocol_.leaving(protocol_.branches[branch].entry)) {
      const Steps inner = openers(way);
      found.insert(found.end(), inner.begin(), inner.end());
    }
  }
  assert(!found.empty() && "no branch is empty");
  return found;
}

}  // namespace parley
