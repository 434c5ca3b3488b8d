#include "protocol/guard/value_source.hpp"
#include "runtime/canonical.hpp"
#include "synth/subset_machine.hpp"

namespace parley {
namespace {

class FiniteActor final : public Actor {
 public:
  FiniteActor(const Protocol& protocol, RoleId role)
      : protocol_(protocol), role_(role), values_(protocol), machine_(protocol, role) {}

  void start(std::uint64_t /*seed*/) override { enter(machine_.start()); }

  void send(Chooser& chooser, const Event* wanted, Event& event) override {
    const Edge& first = state_->first_send;
    if (!state_->has_one_bare_send) return choose_and_send(chooser, wanted, event);
    event.to = first.peer;
    event.message = Message(first.signature, first.transition);
    enter(machine_.follow(first));
  }

  [[gnu::noinline]] void choose_and_send(Chooser& chooser, const Event* wanted, Event& event) {
    const std::vector<Edge>& sends = state_->sends;
    const Edge* edge = wanted != nullptr ? find(sends, wanted->to, wanted->message) : nullptr;
    const bool as_wanted = edge != nullptr;
    if (!as_wanted) edge = &sends[sends.size() == 1 ? 0 : chooser.send_among(role_, state_->options)];
    event.to = edge->peer;
    if (edge->has_payload) {
      event.message =
          Message(edge->signature, edge->transition,
                  as_wanted ? wanted->message.values()
                            : payload(*edge, chooser.entropy(role_, PayloadUse::unread), chooser.palette()));
      chooser.draw_until_admitted(role_, event.to, event.message, [&](std::uint64_t entropy, Palette* palette) {
        return Message(edge->signature, edge->transition, payload(*edge, entropy, palette));
      });
    } else {
      event.message = Message(edge->signature, edge->transition);
    }
    enter(machine_.follow(*edge));
  }

  bool offer(RoleId from, const Message& message) override {
    const Edge* edge = find(state_->receives, from, message);
    if (edge != nullptr) enter(machine_.follow(*edge));
    return edge != nullptr;
  }

  void give_up(RoleId from) override {
    enter(machine_.follow(*std::ranges::find(state_->timeouts, from, &Edge::peer)));
  }

  [[nodiscard]] bool may_stop() const override { return state_->final; }
  [[nodiscard]] bool is_canonical() const override { return true; }
  [[nodiscard]] std::vector<TransitionId> expected() const override {
    std::vector<TransitionId> transitions;
    for (const Edge& edge : state_->receives) transitions.push_back(edge.transition);
    return transitions;
  }

 private:
  using Edge = SubsetMachine::Edge;

  static const Edge* find(const std::vector<Edge>& edges, RoleId peer, const Message& message) {
    return find_by_key(std::span(edges), peer_key(peer, message.signature()));
  }

  void enter(const SubsetMachine::State& state) {
    state_ = &state;
    stance_.can_send = state.can_send;
    stance_.listens_to = state.all_senders;
    stance_.gives_up_on = state.all_given_up_on;
  }

  Values payload(const Edge& edge, std::uint64_t entropy, Palette* palette) const {
    Random random(entropy);
    const ValueSource source = values_.with(palette);
    Values values;
    for (const std::string& type : protocol_.signatures[edge.signature].types) {
      values.push_back(entropy == 0 ? simplest_value(type)
                                    : source.any(type, static_cast<std::uint32_t>(values.size()), random));
    }
    return values;
  }

  const Protocol& protocol_;
  RoleId role_;
  ValueSource values_;
  SubsetMachine machine_;
  const SubsetMachine::State* state_ = nullptr;
};

}  // namespace

std::unique_ptr<Actor> make_finite_actor(const Protocol& protocol, RoleId role) {
  return std::make_unique<FiniteActor>(protocol, role);
}

}  // namespace parley
