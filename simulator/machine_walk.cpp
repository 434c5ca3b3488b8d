#include "simulator/machine_walk.hpp"

#include "base/sorted.hpp"
#include "protocol/branches.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace parley {
namespace {

using States = std::vector<std::uint32_t>;

class EventWalk {
 public:
  EventWalk(const Protocol& protocol, const Machine& machine, const Event& event)
      : protocol_(protocol), machine_(machine), event_(event) {}

  States from(std::uint32_t state) {
    States next;
    if (!visited_.insert(state).second) return next;
    for (const Machine::Edge& edge : machine_.states[state].edges) {
      const Transition& step = protocol_.transitions[edge.transitions.front()];
      if (step.is_silent())
        enter(edge, next);
      else if (step.kind_for(machine_.role) == event_.kind && has_event(step, event_))
        next.push_back(edge.to);
    }
    return next;
  }

 private:
  void enter(const Machine::Edge& block, States& next) {
    const auto add = [&](const States& more) { next.insert(next.end(), more.begin(), more.end()); };
    for (const std::uint32_t start : block.starts) {
      const States inner = from(start);
      if (inner.empty()) continue;
      add(inner);
      std::ranges::remove_copy(block.starts, std::back_inserter(next), start);
      next.push_back(block.to);
    }
    if (std::ranges::all_of(block.starts, [&](std::uint32_t start) { return machine_.states[start].final; }))
      add(from(block.to));
  }

  const Protocol& protocol_;
  const Machine& machine_;
  const Event& event_;
  std::set<std::uint32_t> visited_;
};

}  // namespace

bool has_event(const Transition& step, const Event& event) {
  return step.sender == event.from && step.receiver == event.to &&
         (event.kind == EventKind::timeout ? step.times_out() : step.signature == event.message.signature());
}

States states_after(const Protocol& protocol, const Machine& machine, const States& states, const Event& event) {
  // The event belongs to the innermost branch that can have it. That ends the blocks within this branch.
  std::map<BranchId, States, std::greater<>> by_branch;
  for (const std::uint32_t state : states) by_branch[machine.states[state].branch].push_back(state);
  States next;
  for (const auto& [branch, own] : by_branch) {
    EventWalk walk(protocol, machine, event);
    for (const std::uint32_t state : own) std::ranges::copy(walk.from(state), std::back_inserter(next));
    if (next.empty()) continue;
    for (const std::uint32_t state : states) {
      if (branch != main_branch && !protocol.table<Branches>().is_within(machine.states[state].branch, branch))
        next.push_back(state);
    }
    break;
  }
  sort_unique(next);
  return next;
}

}  // namespace parley
