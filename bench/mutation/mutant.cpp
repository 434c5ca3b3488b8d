#include <algorithm>
#include <deque>
#include <utility>

#include "bench/mutation/mutation.hpp"
#include "protocol/guard/value_source.hpp"
#include "runtime/canonical.hpp"

namespace parley::bench {
namespace {

/// Turns a canonical actor's open decisions into a program's `choose`.
class ByNumbers final : public Chooser {
 public:
  explicit ByNumbers(Chooser& source) : source_(source) {}
  std::int64_t number(RoleId role, std::int64_t low, std::int64_t high) override {
    return source_.number(role, low, high);
  }
  std::size_t branch(RoleId role, std::size_t count) override {
    return static_cast<std::size_t>(number(role, 0, static_cast<std::int64_t>(count) - 1));
  }
  // Its draws are plain, like those of a program that keeps to its guards and has no wish to test anyone.
  std::uint64_t entropy(RoleId role, PayloadUse use) override {
    constexpr std::int64_t seeds = 1 << 16;
    return use == PayloadUse::read_by_guards ? static_cast<std::uint64_t>(number(role, 0, seeds)) : 0;
  }

 private:
  Chooser& source_;
};

class Mutant final : public Actor {
 public:
  Mutant(const Protocol& protocol, RoleId role, Mutation mutation, std::unique_ptr<Actor> inner)
      : protocol_(protocol), mutation_(std::move(mutation)), inner_(std::move(inner)) {
    for (std::size_t other = 0; other < protocol.roles.size(); ++other) {
      if (other != role) others_.push_back(static_cast<RoleId>(other));
    }
  }

  void start(std::uint64_t seed) override {
    inner_->start(seed);
    run_ = {};
    stance_ = {.must_advance = true};
  }

  void advance(Chooser& chooser) override {
    if (run_.has_choked) throw ProgramFault(Ending::crash, mutation_.role, "choked on a value");
    ByNumbers numbers(chooser);
    while (run_.outbox.empty() && !run_.exited && run_.skipped != Skipped::due && work_ahead(numbers)) {
    }
    stance_ = {.can_send = !run_.outbox.empty(), .done = run_.exited};
    if (stance_.can_send || stance_.done) return;
    stance_.listens_to = run_.takes_any ? others_ : inner_->stance().listens_to;
    if (run_.skipped == Skipped::due) stance_.listens_to = {&mutation_.peer, 1};
  }

  void send(Chooser& /*chooser*/, const Event* /*wanted*/, Event& event) override {
    event.to = run_.outbox.front().to;
    event.message = std::move(run_.outbox.front().message);
    run_.outbox.pop_front();
    stance_.must_advance = true;
  }

  bool offer(RoleId from, const Message& message) override {
    if (run_.skipped == Skipped::due) {
      run_.skipped = Skipped::no;
    } else if (inner_->offer(from, message)) {
      run_.has_choked = is_unbearable(from, message);
      catch_up();
    } else if (run_.takes_any) {
      run_.early = Event{EventKind::receive, from, mutation_.role, message};
    } else {
      return false;
    }
    run_.takes_any = false;
    stance_.must_advance = true;
    return true;
  }

  [[nodiscard]] bool may_stop() const override {
    return run_.exited || (run_.outbox.empty() && !run_.held && run_.skipped == Skipped::no && inner_->may_stop());
  }

 private:
  /// A receive that has been swapped with the step after it.
  enum class Skipped : std::uint8_t { no, for_one_step, due };

  struct Run {
    unsigned visits = 0;
    std::deque<Event> outbox;
    std::optional<Event> held;   // a send that has been swapped with the step after it
    std::optional<Event> early;  // taken before the inner actor wanted it
    Skipped skipped = Skipped::no;
    bool takes_any = false;
    bool exited = false;
    bool has_choked = false;
  };

  /// Lets the inner actor take a step that needs no delivery. False if it has to wait.
  bool work_ahead(Chooser& chooser) {
    if (inner_->stance().must_advance) inner_->advance(chooser);
    if (inner_->stance().can_send) {
      Event event;
      inner_->send(chooser, nullptr, event);
      post(std::move(event));
      return true;
    }
    if (run_.early && inner_->offer(run_.early->from, run_.early->message)) {
      run_.early.reset();
      return true;
    }
    if (inner_->stance().listens_to.empty()) {
      catch_up();
      return false;
    }
    return waits_at_site() && ++run_.visits == mutation_.visit && slip_at_receive();
  }

  void post(Event event) {
    event.message = Message(event.message.signature(), no_transition, event.message.values());
    const bool at_site = mutation_.step == EventKind::send && event.to == mutation_.peer &&
                         event.message.signature() == mutation_.signature;
    switch (at_site && ++run_.visits == mutation_.visit ? mutation_.kind : MutationKind::none) {
      case MutationKind::wrong_label: event.message = simplest(mutation_.wrong_signature); break;
      case MutationKind::wrong_receiver: event.to = mutation_.wrong_peer; break;
      case MutationKind::swapped_steps: run_.held = std::move(event); return;
      case MutationKind::dropped_step: return;
      case MutationKind::early_exit: run_.exited = true; return;
      default: break;
    }
    run_.outbox.push_back(std::move(event));
    catch_up();
  }

  [[nodiscard]] bool is_unbearable(RoleId from, const Message& message) const {
    return mutation_.oddity != nullptr && from == mutation_.peer && message.signature() == mutation_.signature &&
           std::ranges::any_of(message.values(), [&](const Value& value) {
             return value.type() == mutation_.oddity->type && mutation_.oddity->is_odd(value);
           });
  }

  [[nodiscard]] bool waits_at_site() const {
    return mutation_.oddity == nullptr && mutation_.step == EventKind::receive && run_.visits < mutation_.visit &&
           std::ranges::any_of(
               inner_->expected(),
               [&](TransitionId id) {
                 const Transition& transition = protocol_.transitions[id];
                 return transition.sender == mutation_.peer && transition.signature == mutation_.signature;
               });
  }

  /// True if the inner actor has moved on, believing that the message has come.
  bool slip_at_receive() {
    run_.exited = mutation_.kind == MutationKind::early_exit;
    run_.takes_any = mutation_.kind == MutationKind::early_receive;
    if (run_.exited || run_.takes_any || !inner_->offer(mutation_.peer, simplest(mutation_.signature)))
      return false;
    if (mutation_.kind == MutationKind::swapped_steps) run_.skipped = Skipped::for_one_step;
    return true;
  }

  /// The second of two swapped steps is done, so the first is due.
  void catch_up() {
    if (run_.held) run_.outbox.push_back(*std::exchange(run_.held, std::nullopt));
    if (run_.skipped == Skipped::for_one_step) run_.skipped = Skipped::due;
  }

  [[nodiscard]] Message simplest(SignatureId signature) const {
    Values values;
    for (const std::string& type : protocol_.signatures[signature].types) values.push_back(simplest_value(type));
    return {signature, no_transition, std::move(values)};
  }

  const Protocol& protocol_;
  Mutation mutation_;
  std::unique_ptr<Actor> inner_;
  std::vector<RoleId> others_;
  Run run_;
};

}  // namespace

ActorFactory mutant_of(const Protocol& protocol, const Mutation& mutation) {
  const Protocol& believed = mutation.misread ? *mutation.misread : protocol;
  return [&believed, mutation](const Protocol& /*same*/, RoleId role) {
    return std::make_unique<Mutant>(believed, role, mutation, make_canonical_actor(believed, role));
  };
}

}  // namespace parley::bench
