#include "synth/data/knowledge.hpp"

#include "base/random.hpp"
#include "base/sorted.hpp"

#include <algorithm>
#include <cassert>

namespace parley {

Knowledge::Knowledge(const Protocol& protocol, RoleId role)
    : view_(protocol, role), rivals_(protocol), frontier_(view_, main_branch) {
  prospects_.marks.resize(protocol.roles.size());
  for (const Transition& step : protocol.transitions) {
    if (step.receiver == role)
      takings_.emplace(peer_key(step.sender, step.times_out() ? foreign_signature : step.signature), &step);
  }
}

void Knowledge::restart() {
  frontier_.restart(view_.facts.initial_slots());
  view_.oracle.history.start_from(*frontier_.exact_states());
}

void Knowledge::look_ahead() {
  frontier_.look_ahead();
  prospects_.sends.clear();
  prospects_.gives_up_on.clear();
  prospects_.senders.clear();
  ++prospects_.turn;
  frontier_.add_prospects(/*is_real=*/true, prospects_);
}

std::vector<Offer> Knowledge::offers() const {
  std::vector<Offer> all;
  frontier_.add_offers(all);
  return all;
}

std::vector<TransitionId> Knowledge::expected() const {
  std::vector<TransitionId> transitions;
  for (const Offer& offer : offers()) {
    if (!offer.transition->is_up_to(view_.role)) transitions.push_back(offer.transition->id);
  }
  sort_unique(transitions);
  return transitions;
}

Message Knowledge::draw(const Offer& send, std::uint64_t entropy, Palette* palette) {
  const Transition& transition = *send.transition;
  if (transition.payload_names.empty()) return {transition.signature, transition.id};
  if (send.settled) return view_.stepper.draw(transition, send.registers(), entropy, palette);
  // A role that cannot know a register guesses it, and its guesses should not all be alike.
  const int lean = entropy == 0 ? 0 : static_cast<int>(Random(entropy).between(-1, 1));
  const Values* guess = lean == 0 ? nullptr : view_.oracle.witness(transition, send.registers(), nullptr, lean);
  if (guess == nullptr) guess = view_.oracle.witness(transition, send.registers(), nullptr);
  assert(guess != nullptr && "it is a prospect because it has had a witness");
  return view_.stepper.exact().draw(transition, *guess, entropy, palette);
}

const Offer* Knowledge::send_that_allows(RoleId to, const Message& message) {
  for (const Offer& send : prospects_.sends) {
    const Transition& transition = *send.transition;
    if (transition.receiver != to || transition.signature != message.signature()) continue;
    const Chance chance = view_.stepper.step(transition, &message.values(), view_.trial = send.registers());
    if (chance == Chance::no) continue;
    if ((send.settled && chance == Chance::yes) ||
        view_.oracle.witness(transition, send.registers(), &message.values()) != nullptr)
      return &send;
  }
  return nullptr;
}

void Knowledge::commit(const Transition& step, const Message& message) {
  frontier_.commit();
  if (!view_.protocol.has_data) return;
  if (const Candidates* states = frontier_.exact_states())
    view_.oracle.history.start_from(*states);
  else
    view_.oracle.history.note(step, message);
}

void Knowledge::sent(const Transition& send, const Message& message) {
  frontier_.follow(send.action, &message.values());
  commit(send, message);
}

void Knowledge::give_up(RoleId from) {
  const Transition& twin = *takings_.at(peer_key(from, foreign_signature));
  frontier_.follow(twin.receivers_action, nullptr);
  commit(twin, {});
}

// A message that a certain candidate allows is taken, and one that no candidate allows is left.
bool Knowledge::receive(RoleId from, const Message& message) {
  const auto taking = takings_.find(peer_key(from, message.signature()));
  if (taking == takings_.end() || taking->second->times_out()) return false;
  const Transition& receive = *taking->second;
  const Chance chance = frontier_.follow(receive.action, &message.values());
  if (chance == Chance::no || (chance == Chance::maybe && !is_next(receive, message))) return false;
  commit(receive, message);
  return true;
}

/// In between, it must be the role's next step unless a rival step could come first, and only then is the oracle
/// asked.
bool Knowledge::is_next(const Transition& receive, const Message& message) {
  offers_.clear();
  frontier_.narrowed_to(receive.action).add_offers(offers_);
  const auto is_rival = [&](const Offer& other) { return rivals_.is_rival(*other.transition, receive); };
  const auto is_confirmed = [&](const Offer& offer) {
    return offer.transition->action_for(view_.role) == receive.action &&
           view_.stepper.step(*offer.transition, &message.values(), view_.trial = offer.registers()) !=
               Chance::no &&
           view_.oracle.witness(*offer.transition, offer.registers(), &message.values()) != nullptr;
  };
  return std::ranges::none_of(offers_, is_rival) || std::ranges::any_of(offers_, is_confirmed);
}

}  // namespace parley
