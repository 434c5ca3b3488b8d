#include "synth/data/annotate.hpp"

#include "base/sorted.hpp"
#include "checker/symbolic/symbolic.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/guard/invert.hpp"
#include "protocol/unseen_steps.hpp"
#include "synth/data/rivals.hpp"

#include <algorithm>
#include <cassert>
#include <set>
#include <utility>

namespace parley {
namespace {

/// What `PartialStepper` will be able to compute, worked out without values. It is a forward data-flow analysis:
/// a register is lost in a state if on some path it was last set from a payload that the role did not see, or from
/// a lost register, and no equation has given it away since. After an unseen `r' == x`, r is lost; a message y that
/// the role sees, with the guard `y == r + 1`, brings it back.
class Computability {
 public:
  Computability(const Protocol& protocol, RoleId role)
      : protocol_(protocol), role_(role), lost_(protocol.states.size()) {
    std::vector<bool> reached(protocol.states.size());
    std::vector<StateId> open{protocol.initial};
    while (!open.empty()) {
      const StateId state = open.back();
      open.pop_back();
      for (const Transition& transition : protocol.leaving(state)) {
        const std::size_t before = lost_[transition.to].size();
        lost_[transition.to].merge(lost_after(transition));
        if (!reached[transition.to] || lost_[transition.to].size() > before) open.push_back(transition.to);
        reached[transition.to] = true;
      }
    }
  }

  /// The guard tests a register that the role may be unable to compute.
  [[nodiscard]] bool is_blind(const Transition& transition) const {
    return transition.guard &&
           std::any_of(transition.guard->tested().begin(), transition.guard->tested().end(),
                       [&](std::uint32_t slot) { return lost_[transition.from].contains(slot); });
  }

 private:
  [[nodiscard]] std::set<std::uint32_t> lost_after(const Transition& transition) const {
    std::set<std::uint32_t> lost = lost_[transition.from];
    if (!transition.guard) return lost;
    std::vector<Slot> solved;
    const auto unknowns_of = [&](const ExprPtr& expr) {
      std::vector<Slot> slots = variables_of(expr);
      std::erase_if(slots, [&](const Slot& slot) {
        return contains(solved, slot) ||
               (slot.kind == Op::current ? !lost.contains(slot.index) : transition.shows_payload_to(role_));
      });
      return slots;
    };
    for (const ExprPtr& condition : transition.guard->conditions()) {
      const std::vector<Slot> unknowns = unknowns_of(condition);
      if (unknowns.size() == 1 && condition->op == Op::equal && solved_for(*condition, unknowns[0]))
        solved.push_back(unknowns[0]);
    }
    std::set<std::uint32_t> after = lost;
    for (const Slot& slot : solved) {
      if (slot.kind == Op::current) after.erase(slot.index);
    }
    for (const Guard::Update& update : transition.guard->updates()) {
      if (unknowns_of(update.value).empty())
        after.erase(update.slot);
      else
        after.insert(update.slot);
    }
    for (const std::uint32_t slot : transition.guard->implicit()) {
      if (transition.shows_payload_to(role_) && unknowns_of(transition.guard->formula()).empty())
        after.erase(slot);
      else
        after.insert(slot);
    }
    return after;
  }

  const Protocol& protocol_;
  RoleId role_;
  std::vector<std::set<std::uint32_t>> lost_;  // by state
};

/// The states that lie past an unseen branch which the role cannot evaluate, or in or past an unseen loop.
std::vector<bool> uncertain_states(const Protocol& protocol, RoleId role, const Computability& computability) {
  const UnseenSteps unseen(protocol, role);
  std::vector<StateId> past_a_guess;
  for (const Transition& transition : protocol.transitions) {
    if (transition.involves(role) || !transition.guard) continue;
    const bool counts = unseen.is_on_cycle(transition) && !transition.guard->tested().empty();
    if (counts || (computability.is_blind(transition) && protocol.leaving(transition.from).size() > 1))
      past_a_guess.push_back(transition.to);
  }
  return unseen.after(std::move(past_a_guess));
}

}  // namespace

void annotate_with_data(const Protocol& protocol, Machine& machine) {
  // When this runs out no register is shown as known, and the machine is still right.
  constexpr double seconds_for_known_registers = 30;
  const auto known = known_terms(protocol, machine.role, {}, Deadline(seconds_for_known_registers));
  const Computability computability(protocol, machine.role);
  const std::vector<bool> uncertain = uncertain_states(protocol, machine.role, computability);
  Rivals rivals(protocol);
  for (Machine::LocalState& state : machine.states) {
    std::vector<const Transition*> all;
    for (const Machine::Edge& edge : state.edges) {
      for (const TransitionId id : edge.transitions) all.push_back(&protocol.transitions[id]);
    }
    // Known here is what is known in every state of the protocol from which one of the edges starts.
    bool first = true;
    for (const Transition* transition : all) {
      const auto here = known.find(transition->from);
      if (here == known.end()) continue;
      if (std::exchange(first, false)) state.known_registers = here->second;
      std::erase_if(state.known_registers, [&](std::uint32_t slot) { return !contains(here->second, slot); });
    }
    // As in `Knowledge`: one transition that evaluation settles is enough, and a receive is in doubt only if it has
    // a rival.
    for (Machine::Edge& edge : state.edges) {
      edge.needs_solver = std::all_of(edge.transitions.begin(), edge.transitions.end(), [&](TransitionId id) {
        const Transition& own = protocol.transitions[id];
        assert(own.involves(machine.role));
        const auto is_rival = [&](const Transition* other) { return rivals.is_rival(*other, own); };
        return (computability.is_blind(own) || uncertain[own.from]) &&
               (own.is_up_to(machine.role) || std::any_of(all.begin(), all.end(), is_rival));
      });
    }
  }
}

}  // namespace parley
