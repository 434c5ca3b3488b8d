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
    stance_.must_advance = true;
  }

  void advance(Chooser& /*chooser*/) override {
    knowledge_.look_ahead();
    const auto& prospects = knowledge_.prospects();
    stance_ = {.can_send = !prospects.sends.empty(),
               .listens_to = prospects.senders,
               .gives_up_on = prospects.gives_up_on};
  }

  void send(Chooser& chooser, const Event* wanted, Event& event) override {
    const Offer* send = wanted != nullptr ? knowledge_.send_that_allows(wanted->to, wanted->message) : nullptr;
    if (send != nullptr) {
      event.message = Message(send->transition->signature, send->transition->id, wanted->message.values());
    } else {
      send = &pick(chooser, wanted);
      const Transition& transition = *send->transition;
      const bool guarded = transition.guard && transition.guard->leaves_payload_open();
      const bool is_fixed = !guarded && transition.payload_names.size() ==
                                            (transition.guard ? transition.guard->payload_read().size() : 0);
      const PayloadUse use = guarded || !send->settled ? PayloadUse::read_by_guards : PayloadUse::unread;
      event.message =
          knowledge_.draw(*send, is_fixed && send->settled ? 0 : chooser.entropy(role_, use), chooser.palette());
    }
    event.to = send->transition->receiver;
    chooser.draw_until_admitted(role_, event.to, event.message, [&](std::uint64_t entropy, Palette* palette) {
      return knowledge_.draw(*send, entropy, palette);
    });
    knowledge_.sent(*send, event.message);
    stance_.must_advance = true;
  }

  bool offer(RoleId from, const Message& message) override {
    return stance_.must_advance = knowledge_.receive(from, message);
  }

  void give_up(RoleId from) override {
    knowledge_.give_up(from);
    stance_.must_advance = true;
  }

  [[nodiscard]] bool may_stop() const override { return knowledge_.may_have_ended(); }
  [[nodiscard]] bool is_canonical() const override { return true; }
  [[nodiscard]] std::vector<TransitionId> expected() const override { return knowledge_.expected(); }

 private:
  /// If the wanted values are no longer allowed, the same transition with other values is the next best.
  const Offer& pick(Chooser& chooser, const Event* wanted) {
    const auto& sends = knowledge_.prospects().sends;
    const Offer* alike = nullptr;
    for (std::size_t i = 0; wanted != nullptr && i < sends.size(); ++i) {
      const Transition& transition = *sends[i].transition;
      if (transition.receiver != wanted->to || transition.signature != wanted->message.signature()) continue;
      if (alike == nullptr || transition.id == wanted->message.origin()) alike = &sends[i];
    }
    if (alike != nullptr || sends.size() == 1) return alike != nullptr ? *alike : sends.front();
    options_.clear();
    for (const Offer& send : sends) options_.push_back(send.transition->id);
    return sends[chooser.send_among(role_, options_)];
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
