#pragma once

#include "base/sorted.hpp"
#include "protocol/guard/value_source.hpp"
#include "runtime/actor.hpp"
#include "synth/subset_machine.hpp"

namespace parley {

/// Plays the canonical machine of a role without data that no block splits.
class FiniteActor final : public Actor {
 public:
  using Edge = SubsetMachine::Edge;
  using State = SubsetMachine::State;

  FiniteActor(const Protocol& protocol, RoleId role)
      : protocol_(protocol), role_(role), values_(protocol), machine_(protocol, role) {}

  void start(std::uint64_t seed) override;
  void send(Chooser& chooser, const Event* wanted, Event& event) override;
  bool offer(RoleId from, const Message& message) override;
  void give_up(RoleId from) override;
  [[nodiscard]] bool may_stop() const override { return state_->final; }
  [[nodiscard]] bool is_canonical() const override { return true; }
  [[nodiscard]] std::vector<TransitionId> expected() const override;

  /// A driver may walk the machine itself. The stance is then out of date until it calls `take_stance`.
  [[nodiscard]] const State& state() const { return *state_; }
  const State& follow(const Edge& edge) { return *(state_ = &machine_.follow(edge)); }
  void take_stance();
  /// Picks one of the state's sends, and sets `message`.
  const Edge& choose_send(Chooser& chooser, const Event* wanted, Message& message);
  [[nodiscard, gnu::always_inline]] const Edge* receive_of(RoleId from, const Message& message) const {
    return find_by_key(std::span(state_->receives), peer_key(from, message.signature()));
  }

 private:
  Values payload(const Edge& edge, std::uint64_t entropy, Palette* palette) const;

  const State* state_ = nullptr;
  const Protocol& protocol_;
  RoleId role_;
  ValueSource values_;
  SubsetMachine machine_;
};

}  // namespace parley
