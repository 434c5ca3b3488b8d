#include "checker/finite/finite.hpp"
#include "checker/finite/paths.hpp"
#include "checker/witness.hpp"

#include <algorithm>
#include <unordered_map>

namespace parley {
namespace {

std::optional<Flaw> flaw_at(const Protocol& protocol, StateId state) {
  const auto flaw = [&](Flaw::Kind kind, std::initializer_list<TransitionId> transitions) {
    Flaw made{.kind = kind, .state = state};
    for (const TransitionId id : transitions) made.steps.push_back(plain_step(protocol, id));
    return made;
  };
  const std::span<const Transition> leaving = protocol.leaving(state);
  if (leaving.empty())
    return protocol.states[state].final ? std::nullopt : std::optional(flaw(Flaw::Kind::stuck, {}));
  if (protocol.states[state].final) return flaw(Flaw::Kind::step_after_end, {leaving.front().id});
  std::unordered_map<std::uint64_t, TransitionId> by_action;
  const Transition* opener = nullptr;
  for (const Transition& transition : leaving) {
    if (transition.is_silent()) continue;
    if (opener == nullptr) opener = &transition;
    if (transition.sender == transition.receiver) return flaw(Flaw::Kind::self_send, {transition.id});
    if (leaving.size() == 1) break;
    if (transition.sender != opener->sender) return flaw(Flaw::Kind::two_senders, {opener->id, transition.id});
    const auto [first, is_new] = by_action.try_emplace(
        2 * std::uint64_t{transition.action} + (transition.times_out() ? 1 : 0), transition.id);
    if (!is_new) return flaw(Flaw::Kind::ambiguous, {first->second, transition.id});
  }
  return {};
}

}  // namespace

std::optional<Flaw> find_finite_flaw(const Protocol& protocol) {
  for (const StateId state : reachable_states(protocol)) {
    std::optional<Flaw> flaw = flaw_at(protocol, state);
    if (!flaw) continue;
    flaw->path = shortest_path(protocol, no_role, {}, [&](StateId end) { return end == state; });
    return flaw;
  }
  return {};
}

}  // namespace parley
