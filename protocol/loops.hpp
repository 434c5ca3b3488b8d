#pragma once

#include "protocol/protocol.hpp"

namespace parley {

/// The loops of a protocol's graph, and the ways to and from places in it. Guards are not looked at. It is one of
/// the protocol's shared tables.
class Loops {
 public:
  static constexpr std::uint32_t far = UINT32_MAX;

  explicit Loops(const Protocol& protocol);

  /// The states to which a depth-first walk of each branch comes back. In Scribble, the places that `continue`
  /// names.
  [[nodiscard]] const std::vector<StateId>& heads() const { return heads_; }
  /// The index among `heads` of the loop whose round `step` completes, or `far`.
  [[nodiscard]] std::uint32_t round_of(TransitionId step) const { return round_of_[step]; }

  [[nodiscard]] bool is_in_loop(StateId state) const { return is_in_loop_[state]; }
  /// It leaves a loop, and there is none after it.
  [[nodiscard]] bool ends_looping(const Transition& step) const {
    return is_in_loop_[step.from] && !leads_to_loop_[step.to];
  }
  /// The fewest further steps after `step` until its loop is left for good: 0 if it leaves, `far` if nothing does.
  [[nodiscard]] std::uint32_t steps_to_leave(const Transition& step) const;

  /// By state, the fewest steps from it to one of `targets`.
  [[nodiscard]] std::vector<std::uint32_t> distances_to(std::vector<StateId> targets) const;

 private:
  enum class Visit : std::uint8_t { not_yet, open, done };

  void find_heads(const Protocol& protocol, StateId entry_state, std::vector<Visit>& visits);

  std::vector<std::vector<StateId>> predecessors_;
  std::vector<std::uint32_t> component_;
  std::vector<bool> is_in_loop_;
  std::vector<bool> leads_to_loop_;
  std::vector<std::uint32_t> distance_to_exit_;
  std::vector<StateId> heads_;
  std::vector<std::uint32_t> round_of_;
};

}  // namespace parley
