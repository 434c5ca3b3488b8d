#include "monitor/sessions/landmarks.hpp"

namespace parley {
namespace {

constexpr std::size_t most_work = 50'000'000;

}  // namespace

Landmarks::Landmarks(const Protocol& protocol)
    : all_close_(protocol.roles.size() * protocol.transitions.size() > most_work) {
  find_openers(protocol);
  std::vector<std::vector<TransitionId>> entering(protocol.states.size());
  for (const Transition& step : protocol.transitions) entering[step.to].push_back(step.id);
  for (RoleId role = 0; role < protocol.roles.size() && !all_close_; ++role) find_closers(protocol, role, entering);
}

Landmarks::Key Landmarks::key_of(const Transition& step, RoleId role) {
  const EventKind kind = step.kind_for(role);
  return {channel_key(step.sender, step.receiver, kind == EventKind::timeout ? foreign_signature : step.signature),
          kind};
}

void Landmarks::find_openers(const Protocol& protocol) {
  std::vector<bool> is_reached(protocol.states.size());
  for (std::vector<StateId> open{protocol.initial}; !open.empty();) {
    const StateId state = open.back();
    open.pop_back();
    if (is_reached[state]) continue;
    is_reached[state] = true;
    // A join is passed only through the end of a branch that shows nothing.
    if (const State& here = protocol.states[state]; here.final && here.branch != main_branch)
      open.push_back(protocol.blocks[protocol.branches[here.branch].block].inside);
    for (const Transition& step : protocol.leaving(state)) {
      if (step.kind == Transition::Kind::fork) {
        for (const BranchId branch : protocol.blocks[step.block].branches)
          open.push_back(protocol.branches[branch].entry);
      } else if (step.is_silent() || protocol.sight.hides(step.sender, step.receiver)) {
        open.push_back(step.to);
      } else {
        openers_.insert(key_of(step, protocol.sight.sees(step.sender) ? step.sender : step.receiver));
      }
    }
  }
}

/// Walks back from every end, of a branch too, until the role has an event. Blocks are stepped over.
void Landmarks::find_closers(const Protocol& protocol, RoleId role,
                             const std::vector<std::vector<TransitionId>>& entering) {
  std::vector<bool> is_reached(protocol.states.size());
  std::vector<StateId> open;
  for (StateId state = 0; state < protocol.states.size(); ++state) {
    if (protocol.states[state].final) open.push_back(state);
  }
  while (!open.empty()) {
    const StateId state = open.back();
    open.pop_back();
    if (is_reached[state]) continue;
    is_reached[state] = true;
    for (const TransitionId id : entering[state]) {
      const Transition& step = protocol.transitions[id];
      if (step.involves(role)) closers_.insert(key_of(step, role));
      // Messages arrive in any order, and a log of sends has none of them.
      if (!step.involves(role) || (protocol.network.arrivals && step.receiver == role)) open.push_back(step.from);
    }
  }
  for (const Transition& step : protocol.transitions) {
    if (protocol.network.arrivals && step.times_out() && step.receiver == role)
      closers_.insert({channel_key(step.sender, step.receiver, step.signature), EventKind::receive});
  }
}

}  // namespace parley
