#pragma once

#include "runtime/canonical.hpp"

namespace parley::test {

enum class Slip : std::uint8_t { crash, exit, go_deaf, take_any, misdirect, crash_on_number };

/// A canonical actor that slips once it has taken `after` steps.
class SlippingActor final : public Actor {
 public:
  SlippingActor(const Protocol& protocol, RoleId role, Slip slip, std::size_t after)
      : inner_(make_canonical_actor(protocol, role)), role_(role), slip_(slip), after_(after) {
    for (std::size_t other = 0; other < protocol.roles.size(); ++other) {
      if (other != role) others_.push_back(static_cast<RoleId>(other));
    }
  }

  void start(std::uint64_t seed) override {
    inner_->start(seed);
    steps_ = 0;
    stance_ = {.must_advance = true};
  }

  void advance(Chooser& chooser) override {
    if (slips(Slip::crash) || (slips(Slip::crash_on_number) && chooser.number(role_, 0, 2) == 1))
      throw ProgramFault(Ending::crash, role_, "crashed");
    stance_ = slips(Slip::exit) ? Stance{.done = true} : inner_->stance();
    if (slips(Slip::take_any)) stance_.listens_to = others_;
  }

  void send(Chooser& chooser, const Event* wanted, Event& event) override {
    Event meant = wanted != nullptr ? *wanted : Event();
    meant.to = misdirected(meant.to);
    inner_->send(chooser, wanted != nullptr ? &meant : nullptr, event);
    event.to = misdirected(event.to);
    count_event();
  }

  bool offer(RoleId from, const Message& message) override {
    if (slips(Slip::go_deaf) || !(inner_->offer(from, message) || slips(Slip::take_any))) return false;
    count_event();
    return true;
  }

  [[nodiscard]] bool may_stop() const override { return stance_.done || inner_->may_stop(); }

 private:
  [[nodiscard]] bool slips(Slip slip) const { return slip == slip_ && steps_ == after_; }
  /// It is its own inverse, so that a replay can still steer the actor.
  [[nodiscard]] RoleId misdirected(RoleId to) const {
    if (!slips(Slip::misdirect)) return to;
    return to == others_[0] ? others_[1] : to == others_[1] ? others_[0] : to;
  }
  void count_event() {
    ++steps_;
    stance_.must_advance = true;
  }

  std::unique_ptr<Actor> inner_;
  RoleId role_;
  Slip slip_;
  std::size_t after_;
  std::vector<RoleId> others_;
  std::size_t steps_ = 0;
};

/// One role with a random slip, or now and then none.
inline Implementations random_slip(const Protocol& protocol, Random& random) {
  if (random.one_in(5)) return {};
  const auto slip = static_cast<Slip>(random.below(6));
  const std::size_t after = random.below(4);
  const ActorFactory factory = [slip, after](const Protocol& same, RoleId role) {
    return std::make_unique<SlippingActor>(same, role, slip, after);
  };
  return {{static_cast<RoleId>(random.below(protocol.roles.size())), factory}};
}

}  // namespace parley::test
