#include "synth/data/foresight.hpp"

#include "protocol/unseen_steps.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace parley {
namespace {

/// By transition, what its plans say in all the situations that the role can be in.
struct Forecast {
  std::vector<bool> is_blind;  // some plan is open
  std::vector<bool> is_sure;   // unseen, and possible in all of them
};

/// `widens` says, by transition, that a counter which it moves takes too many values to keep.
Forecast forecast_of(const RoleFacts& facts, const std::vector<bool>& widens) {
  constexpr std::size_t most_situations = 5'000;
  const Protocol& protocol = facts.protocol();
  const std::size_t count = protocol.transitions.size();
  Forecast forecast{std::vector<bool>(count), std::vector<bool>(count, true)};
  SlotSet all = 0;
  for (std::size_t slot = 0; facts.has_plans() && slot < protocol.registers.size(); ++slot) all |= slot_bit(slot);
  std::set<std::pair<StateId, SlotSet>> seen{{protocol.initial, all}};
  for (std::vector open(seen.begin(), seen.end()); !open.empty();) {
    const auto [state, known] = open.back();
    open.pop_back();
    for (const Transition& step : protocol.leaving(state)) {
      const bool is_seen = step.shows_payload_to(facts.role());
      const StepPlan* plan = facts.plan(step, known, is_seen);
      SlotSet after = plan != nullptr ? plan->known_after : known;
      for (const auto& [slot, value] :
           plan != nullptr && widens[step.id] ? plan->updates : std::vector<Guard::Update>()) {
        if (value->left) after &= ~slot_bit(slot);
      }
      const auto lacks = [&](std::uint32_t slot) { return !facts.has_plans() || (known & slot_bit(slot)) == 0; };
      if (plan == nullptr && step.guard && facts.has_plans()) {
        const bool is_exact = is_seen && std::ranges::none_of(step.guard->reads(), lacks);
        for (const std::uint32_t slot : facts.slots_over(step.guard->writes()))
          after = is_exact && slot < protocol.registers.size() ? after | slot_bit(slot) : after & ~slot_bit(slot);
      }
      if (plan != nullptr ? plan->is_open : step.guard && std::ranges::any_of(step.guard->tested(), lacks))
        forecast.is_blind[step.id] = true;
      if (plan != nullptr ? plan->is_open || plan->needs_sampler || !plan->checks.empty() : step.has_conditions())
        forecast.is_sure[step.id] = false;
      const std::pair next(step.to, seen.size() < most_situations ? after : 0);
      if (seen.insert(next).second) open.push_back(next);
    }
  }
  return forecast;
}

bool tests(const Transition& step) { return step.guard && !step.guard->tested().empty(); }

/// By transition: it lies on an unseen loop in which the role cannot always tell the way.
std::vector<bool> steps_of_open_loops(const RoleFacts& facts, const UnseenSteps& unseen, const Forecast& forecast) {
  const Protocol& protocol = facts.protocol();
  std::set<std::uint32_t> open;
  for (const Transition& step : protocol.transitions) {
    if (facts.is_on_loop(step.from) && protocol.leaving(step.from).size() > 1 &&
        (!tests(step) || step.involves(facts.role()) || forecast.is_blind[step.id]))
      open.insert(unseen.components().of[step.from]);
  }
  std::vector<bool> found;
  for (const Transition& step : protocol.transitions)
    found.push_back(unseen.is_on_cycle(step) && open.contains(unseen.components().of[step.from]));
  return found;
}

/// The states past an unseen branch that the role cannot evaluate, or past a test in an open loop.
std::vector<bool> uncertain_states(const RoleFacts& facts, const UnseenSteps& unseen, const Forecast& forecast,
                                   const std::vector<bool>& in_open_loop) {
  const Protocol& protocol = facts.protocol();
  std::vector<StateId> past_a_guess;
  for (const Transition& step : protocol.transitions) {
    if (step.involves(facts.role()) || !tests(step)) continue;
    if (in_open_loop[step.id] || (forecast.is_blind[step.id] && protocol.leaving(step.from).size() > 1))
      past_a_guess.push_back(step.to);
  }
  return unseen.after(std::move(past_a_guess));
}

}  // namespace

// A node is sure if a sure step leads to one that is, or if every way on does. An ending loop is left by one of its
// exits, so its nodes are hoped to be sure together, and the hope is given up for those with a way to another node.
void UnseenGraph::spread_backwards(std::vector<bool>& is_sure) const {
  for (bool changed = true; std::exchange(changed, false);) {
    std::vector<bool> hoped = is_sure;
    const auto is_hoped = [&](std::uint32_t node) { return hoped[node]; };
    for (std::size_t node = 0; node < nodes.size(); ++node)
      hoped[node] = hoped[node] || (nodes[node].is_on_ending_loop && nodes[node].must_go_on);
    for (bool shrank = true; std::exchange(shrank, false);) {
      for (std::size_t node = nodes.size(); node-- > 0;) {
        if (is_sure[node] || !hoped[node] || std::ranges::all_of(nodes[node].next, is_hoped)) continue;
        hoped[node] = false;
        shrank = true;
      }
    }
    for (std::size_t node = nodes.size(); node-- > 0;) {
      hoped[node] = hoped[node] || std::ranges::any_of(nodes[node].surely_next, is_hoped) ||
                    (nodes[node].must_go_on && std::ranges::all_of(nodes[node].next, is_hoped));
    }
    changed = hoped != is_sure;
    is_sure = std::move(hoped);
  }
}

std::vector<bool> steps_in_doubt(const RoleFacts& facts) {
  constexpr std::size_t most_work = 2'000'000;
  const Protocol& protocol = facts.protocol();
  const RoleId role = facts.role();
  const UnseenSteps unseen(protocol, role);
  const std::vector<bool> in_open_loop =
      steps_of_open_loops(facts, unseen, forecast_of(facts, std::vector<bool>(protocol.transitions.size())));
  const Forecast forecast = forecast_of(facts, in_open_loop);
  const std::vector<bool> uncertain = uncertain_states(facts, unseen, forecast, in_open_loop);
  UnseenGraph graph;
  for (StateId state = 0; state < protocol.states.size(); ++state) {
    UnseenGraph::Node& node = graph.nodes.emplace_back();
    node = {.must_go_on = !protocol.states[state].final && !protocol.can_act(role, state),
            .is_on_ending_loop = facts.is_on_ending_loop(state)};
    for (const Transition& step : protocol.leaving(state)) {
      if (!step.involves(role)) node.next.push_back(step.to);
      if (!step.involves(role) && forecast.is_sure[step.id]) node.surely_next.push_back(step.to);
    }
  }
  std::size_t work = 0;
  const auto is_inevitable = [&](const Transition& send) {
    if (!send.is_up_to(role) || (work += protocol.transitions.size()) > most_work) return false;
    std::vector<bool> is_sure(protocol.states.size());
    for (const Transition& other : protocol.transitions) {
      if (other.involves(role) && other.action_for(role) == send.action_for(role) &&
          have_same_conditions(other, send))
        is_sure[other.from] = true;
    }
    graph.spread_backwards(is_sure);
    const std::vector<bool> before = unseen.before({send.from});
    return std::ranges::equal(before, is_sure, std::less_equal());
  };
  std::vector<bool> in_doubt;
  for (const Transition& step : protocol.transitions)
    in_doubt.push_back(step.involves(role) &&
                       (forecast.is_blind[step.id] || (uncertain[step.from] && !is_inevitable(step))));
  return in_doubt;
}

}  // namespace parley
