#pragma once

#include "solver/partial_stepper.hpp"

namespace parley {

/// Concrete states that may fit a role's history: a control state, with the slots that the role can compute.
struct Candidate {
  StateId state = 0;
  Values registers;
  bool certain = false;        ///< at least one state that really fits the history matches this
  bool widened = false;        ///< it also covers later candidates that know a register which it lacks
  std::uint32_t previous = 0;  ///< the candidate before this one with the same state
};

/// A shared table: by state, the registers that no later guard reads. A role's own copy lists slots.
struct DeadRegisters {
  explicit DeadRegisters(const Protocol& protocol);

  std::vector<std::vector<std::uint32_t>> at;
  /// Each branch's states are also numbered apart, so that a set of candidates is only as large as its branch.
  std::vector<std::uint32_t> number_in_branch;
  std::vector<std::uint32_t> branch_sizes;
};

/// A set of candidates that stays small: registers that no guard will read are dropped, and so are those
/// that take too many values at one state, as a counter in an unseen loop does.
class Candidates {
 public:
  Candidates(const DeadRegisters& dead, BranchId branch)
      : dead_(&dead), last_at_(dead.branch_sizes[branch], none) {}

  void clear();
  /// Room for a candidate's registers, which `keep` then adds.
  Values& scratch();
  /// The index of the candidate that covers the one in `scratch`.
  std::uint32_t keep(StateId state);

  [[nodiscard]] std::uint32_t size() const { return size_; }
  [[nodiscard]] Candidate& operator[](std::uint32_t index) { return items_[index]; }
  [[nodiscard]] const Candidate& operator[](std::uint32_t index) const { return items_[index]; }
  /// All are certain, and lack no register but those of `unread`, so they are the concrete states themselves.
  [[nodiscard]] bool are_exact(const DeadRegisters& unread, std::size_t registers) const;

 private:
  static constexpr std::uint32_t none = UINT32_MAX;

  std::uint32_t& last_at(StateId state) { return last_at_[dead_->number_in_branch[state]]; }

  const DeadRegisters* dead_;
  std::vector<Candidate> items_;  // those past `size_` keep their storage
  std::uint32_t size_ = 0;
  std::vector<std::uint32_t> last_at_;
};

}  // namespace parley
