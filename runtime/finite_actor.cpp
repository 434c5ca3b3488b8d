#include "runtime/finite_actor.hpp"

#include "runtime/canonical.hpp"

namespace parley {

void FiniteActor::start(std::uint64_t /*seed*/) {
  state_ = &machine_.start();
  take_stance();
}

void FiniteActor::send(Chooser& chooser, const Event* wanted, Event& event) {
  const Edge* edge = &state_->first_send;
  if (state_->has_one_bare_send)
    event.message = Message(edge->signature, edge->transition);
  else
    edge = &choose_send(chooser, wanted, event.message);
  event.to = edge->peer;
  follow(*edge);
  take_stance();
}

const FiniteActor::Edge& FiniteActor::choose_send(Chooser& chooser, const Event* wanted, Message& message) {
  const std::vector<Edge>& sends = state_->sends;
  const Edge* edge = wanted != nullptr
                         ? find_by_key(std::span(sends), peer_key(wanted->to, wanted->message.signature()))
                         : nullptr;
  const bool as_wanted = edge != nullptr;
  if (!as_wanted) edge = &sends[sends.size() == 1 ? 0 : chooser.send_among(role_, state_->options)];
  if (!edge->has_payload) {
    message = Message(edge->signature, edge->transition);
    return *edge;
  }
  message = Message(edge->signature, edge->transition,
                    as_wanted ? wanted->message.values()
                              : payload(*edge, chooser.entropy(role_, PayloadUse::unread), chooser.palette()));
  chooser.draw_until_admitted(role_, edge->peer, message, [&](std::uint64_t entropy, Palette* palette) {
    return Message(edge->signature, edge->transition, payload(*edge, entropy, palette));
  });
  return *edge;
}

bool FiniteActor::offer(RoleId from, const Message& message) {
  const Edge* edge = receive_of(from, message);
  if (edge == nullptr) return false;
  follow(*edge);
  take_stance();
  return true;
}

void FiniteActor::give_up(RoleId from) {
  follow(*std::ranges::find(state_->timeouts, from, &Edge::peer));
  take_stance();
}

std::vector<TransitionId> FiniteActor::expected() const {
  std::vector<TransitionId> transitions;
  for (const Edge& edge : state_->receives) transitions.push_back(edge.transition);
  return transitions;
}

void FiniteActor::take_stance() {
  stance_.can_send = state_->can_send;
  stance_.listens_to = state_->all_senders;
  stance_.gives_up_on = state_->all_given_up_on;
}

Values FiniteActor::payload(const Edge& edge, std::uint64_t entropy, Palette* palette) const {
  Random random(entropy);
  const ValueSource source = values_.with(palette);
  Values values;
  for (const std::string& type : protocol_.signatures[edge.signature].types) {
    values.push_back(entropy == 0 ? simplest_value(type)
                                  : source.any(type, static_cast<std::uint32_t>(values.size()), random));
  }
  return values;
}

std::unique_ptr<Actor> make_finite_actor(const Protocol& protocol, RoleId role) {
  return std::make_unique<FiniteActor>(protocol, role);
}

}  // namespace parley
