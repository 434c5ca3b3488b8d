#pragma once

#include "base/sorted.hpp"
#include "protocol/outcome.hpp"
#include "solver/stepper.hpp"
#include "synth/data/role_kit.hpp"

namespace parley {

/// What `Knowledge` is for any role, for one that has a `RegisterMachine`.
class RegisterKnowledge {
 public:
  using Send = RegisterMachine::Way;
  struct Prospects {
    std::span<const Send> sends;
    std::span<const RoleId> senders;
    std::span<const RoleId> gives_up_on;  ///< always empty
  };

  explicit RegisterKnowledge(const RoleKit& kit)
      : kit_(kit),
        states_(kit.machine->states.data()),
        stepper_(kit.facts->protocol()),
        scratch_(kit.facts->slots().size()) {}

  void restart() {
    ValueAccess::copy(kit_.facts->initial_slots(), slots_);
    state_ = states_;
    has_overflowed_ = false;
  }
  /// `look_ahead` has next to nothing to do, and cannot throw.
  [[nodiscard]] bool is_next_evident() const { return !has_overflowed_ && !state_->has_gates; }
  void look_ahead() {
    if (has_overflowed_) throw ValueOverflow();

    if (state_->has_gates) keep_possible_sends();
  }
  [[nodiscard]] Prospects prospects() const {
    return {state_->has_gates ? possible_ : state_->sends, state_->senders, {}};
  }
  [[nodiscard]] std::vector<TransitionId> expected() const { return state_->expected; }
  [[nodiscard]] bool may_have_ended() const { return state_->final; }

  Message draw(const Send& send, std::uint64_t entropy, Palette* palette) {
    return stepper_.draw(*send.transition, slots_, entropy, palette,
                         send.plan->sampler ? &*send.plan->sampler : nullptr);
  }
  const Send* send_that_allows(RoleId to, const Message& message) const {
    return way_for(prospects().sends, to, message);
  }
  void sent(const Send& send, const Message& message) { take(send, message); }
  bool receive(RoleId from, const Message& message) {
    const Send* way = way_for(state_->receives, from, message);
    if (way != nullptr) take(*way, message);
    return way != nullptr;
  }
  static void give_up(RoleId /*from*/) { assert(false && "such a machine has no time-outs"); }

 private:
  [[gnu::noinline]] void keep_possible_sends() {
    possible_.clear();
    for (const Send& send : state_->sends) {
      if (send.gate == nullptr ||
          (all_hold(send.gate->checks, {nullptr, slots_.data()}) &&
           (!send.gate->needs_sampler || stepper_.enabled(*send.transition, slots_, &*send.plan->sampler))))
        possible_.push_back(send);
    }
  }

  [[nodiscard]] const Send* way_for(std::span<const Send> ways, RoleId peer, const Message& message) const {
    const std::uint64_t key = peer_key(peer, message.signature());
    for (const Send* way = find_by_key(ways, key);
         way != nullptr && way != ways.data() + ways.size() && way->key == key; ++way) {
      if (all_hold(way->plan->checks, {message.values().data(), slots_.data()})) return way;
    }
    return nullptr;
  }

  void take(const Send& way, const Message& message) {
    if (!way.plan->updates.empty() && !way.plan->apply(message.values().data(), slots_, scratch_))
      has_overflowed_ = true;
    state_ = states_ + way.to;
  }

  const RoleKit& kit_;
  const RegisterMachine::State* states_;
  const RegisterMachine::State* state_ = nullptr;
  Stepper stepper_;
  Values slots_;
  Values scratch_;
  std::vector<Send> possible_;

  bool has_overflowed_ = false;  // the event still counts, and the run is cut after it
};

}  // namespace parley
