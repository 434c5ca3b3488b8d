#include "synth/lazy_machine.hpp"

#include <cassert>
#include <map>

namespace parley {

LazyMachine::LazyMachine(const Protocol& protocol, RoleId role) : role_(role), knowledge_(protocol, role) {
  assert(!protocol.has_data);
  knowledge_.restart();
  numbers_.emplace(knowledge_.key(), 0);
}

void LazyMachine::take(const Transition& step) {
  const Message message(step.signature, step.id);
  switch (step.kind_for(role_)) {
    case EventKind::send: return knowledge_.sent(step, message);
    case EventKind::timeout: return knowledge_.give_up(step.sender);
    case EventKind::receive: knowledge_.receive(step.sender, message);
  }
}

/// `Knowledge` cannot be copied, so it is led there again.
void LazyMachine::go_to(std::uint32_t number) {
  std::vector<const Transition*> way_back;
  for (; number != 0; number = nodes_[number].parent) way_back.push_back(nodes_[number].via);
  knowledge_.restart();
  knowledge_.look_ahead();
  for (auto step = way_back.rbegin(); step != way_back.rend(); ++step) {
    take(**step);
    knowledge_.look_ahead();
  }
}

const Machine::LocalState& LazyMachine::state(std::uint32_t number) {
  std::optional<Machine::LocalState>& kept = nodes_[number].state;
  if (kept) return *kept;
  go_to(number);
  Machine::LocalState state{.final = knowledge_.may_have_ended()};
  std::map<ActionId, const Transition*> steps;
  for (const Offer& offer : knowledge_.offers())
    steps.emplace(offer.transition->action_for(role_), offer.transition);
  for (const auto& [action, step] : steps) {
    if (!state.edges.empty()) go_to(number);
    take(*step);
    const auto [entry, is_new] = numbers_.try_emplace(knowledge_.key(), nodes_.size());
    if (is_new) nodes_.push_back({.parent = number, .via = step});
    state.edges.push_back({.to = entry->second, .transitions = {step->id}});
  }
  return kept.emplace(std::move(state));
}

}  // namespace parley
