#include "runtime/canonical.hpp"
#include "synth/data/knowledge.hpp"
#include "synth/data/register_knowledge.hpp"

namespace parley {
namespace {

/// `Mind` is `Knowledge` or `RegisterKnowledge`.
template <typename Mind>
class DataActor final : public Actor {
 public:
  using Offer = typename Mind::Send;

  template <typename... Arguments>
  explicit DataActor(RoleId role, const Arguments&... arguments) : role_(role), knowledge_(arguments...) {}

  void start(std::uint64_t /*seed*/) override {
    knowledge_.restart();
    go_on();
  }

  void advance(Chooser& /*chooser*/) override { take_stance(); }

  [[gnu::flatten]] void send(Chooser& chooser, const Event* wanted, Event& event) override {
    const Offer* send = wanted != nullptr ? repeat(*wanted, event) : nullptr;
    if (send == nullptr) {
      send = &pick(chooser, wanted);
      event.message = draw(*send, chooser);
    }
    event.to = send->transition->receiver;
    if (chooser.admits != nullptr) draw_until_admitted(*send, chooser, event);
    knowledge_.sent(*send, event.message);
    go_on();
  }

  [[gnu::flatten]] bool offer(RoleId from, const Message& message) override {
    if (!knowledge_.receive(from, message)) return false;
    go_on();
    return true;
  }

  void give_up(RoleId from) override {
    knowledge_.give_up(from);
    go_on();
  }

  [[nodiscard]] bool may_stop() const override { return knowledge_.may_have_ended(); }
  [[nodiscard]] bool is_canonical() const override { return true; }
  [[nodiscard]] std::vector<TransitionId> expected() const override { return knowledge_.expected(); }

 private:
  void take_stance() {
    knowledge_.look_ahead();
    const auto& prospects = knowledge_.prospects();
    stance_.must_advance = false;
    stance_.can_send = !prospects.sends.empty();
    stance_.listens_to = prospects.senders;
    stance_.gives_up_on = prospects.gives_up_on;
  }

  void go_on() {
    stance_.must_advance = true;
    if (knowledge_.is_next_evident()) take_stance();
  }

  [[gnu::noinline]] const Offer* repeat(const Event& wanted, Event& event) {
    const Offer* send = knowledge_.send_that_allows(wanted.to, wanted.message);
    if (send != nullptr)
      event.message = Message(send->transition->signature, send->transition->id, wanted.message.values());
    return send;
  }

  Message draw(const Offer& send, Chooser& chooser) {
    const Transition& step = *send.transition;
    if (step.payload_names.empty() && send.settled) return {step.signature, step.id};
    const bool is_guarded = step.guard && step.guard->leaves_payload_open();
    const bool is_fixed =
        !is_guarded && step.guard && step.payload_names.size() == step.guard->payload_read().size();
    const PayloadUse use = is_guarded || !send.settled ? PayloadUse::read_by_guards : PayloadUse::unread;
    return knowledge_.draw(send, is_fixed && send.settled ? 0 : chooser.entropy(role_, use), chooser.palette());
  }

  [[gnu::noinline]] void draw_until_admitted(const Offer& send, Chooser& chooser, Event& event) {
    chooser.draw_until_admitted(role_, event.to, event.message, [&](std::uint64_t entropy, Palette* palette) {
      return knowledge_.draw(send, entropy, palette);
    });
  }

  /// If the wanted values are no longer allowed, the same transition with other values is the next best.
  const Offer& pick(Chooser& chooser, const Event* wanted) {
    const std::span<const Offer> sends = knowledge_.prospects().sends;
    const Offer* alike = nullptr;
    for (std::size_t i = 0; wanted != nullptr && i < sends.size(); ++i) {
      const Transition& transition = *sends[i].transition;
      if (transition.receiver != wanted->to || transition.signature != wanted->message.signature()) continue;
      if (alike == nullptr || transition.id == wanted->message.origin()) alike = &sends[i];
    }
    if (alike != nullptr || sends.size() == 1) return alike != nullptr ? *alike : sends.front();
    if (options_.size() < sends.size()) options_.resize(sends.size());
    for (auto option = options_.begin(); const Offer& send : sends) *option++ = send.transition->id;
    return sends[chooser.send_among(role_, std::span(options_).first(sends.size()))];
  }

  RoleId role_;
  Mind knowledge_;
  std::vector<TransitionId> options_;
};

}  // namespace

std::unique_ptr<Actor> make_data_actor(const Protocol& protocol, RoleId role) {
  const RoleKit& kit = RoleKit::of(protocol, role);
  if (kit.machine) return std::make_unique<DataActor<RegisterKnowledge>>(role, kit);
  return std::make_unique<DataActor<Knowledge>>(role, protocol, role);
}

}  // namespace parley
