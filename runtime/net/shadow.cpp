#include "base/sorted.hpp"
#include "runtime/canonical.hpp"
#include "runtime/net/referee.hpp"

namespace parley {
namespace {

class Shadow final : public Referee {
 public:
  Shadow(const Protocol& protocol, RoleId role)
      : network_(protocol.network),
        machine_(make_canonical_actor(protocol, role)),
        arrived_(protocol.roles.size()) {
    assert(!network_.arrivals || !protocol.is_concurrent());
    machine_->start(0);
  }

  std::optional<Event> objection(const Event& event) override {
    return follows(event) ? std::nullopt : std::optional(event);
  }

  Duty duty(const Inbox& inbox) override {
    catch_up();
    return machine_->stance().can_send || !inbox.empty() ? Duty::some : Duty::none;
  }

 private:
  void catch_up() {
    for (bool has_taken = true; std::exchange(has_taken, false);) {
      if (machine_->stance().must_advance) machine_->advance(unused_);
      for (const std::unique_ptr<Inbox::Channel>& channel : arrived_.channels()) {
        has_taken = !channel->messages.empty() && machine_->offer(channel->from, channel->messages.front());
        if (!has_taken) continue;
        channel->messages.pop();
        break;
      }
    }
  }

  bool follows(const Event& event) {
    catch_up();
    switch (event.kind) {
      case EventKind::receive:
        if (!network_.arrivals) return machine_->offer(event.from, event.message);
        arrived_.from(event.from).messages.push(event.message);
        return true;
      case EventKind::timeout:
        if (network_.arrivals) return true;
        if (!contains(machine_->stance().gives_up_on, event.from)) return false;
        machine_->give_up(event.from);
        return true;
      case EventKind::send: break;
    }
    if (!machine_->stance().can_send) return false;
    Event sent = event;
    machine_->send(unused_, &event, sent);
    return sent == event;
  }

  Network network_;
  std::unique_ptr<Actor> machine_;
  Inbox arrived_;  // what the program has been handed, and the machine has not taken
  RandomChooser unused_;
};

}  // namespace

std::unique_ptr<Referee> make_shadow(const Protocol& protocol, RoleId role) {
  return std::make_unique<Shadow>(protocol, role);
}

}  // namespace parley
