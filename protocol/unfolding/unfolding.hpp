#pragma once

#include "base/queue.hpp"
#include "protocol/unfolding/run_cursor.hpp"

#include <cstdint>
#include <vector>

namespace parley {

struct UnfoldingPlan;

/// A run of a protocol with blocks or time-outs, as far as it has been followed, and the events that it has yet to
/// explain. Guards are not looked at.
///
/// No action is in two concurrent branches, so a step explains the oldest event of its action that its role has
/// left. That event must be later than those of the role's earlier steps in the same branch and before the block.
/// If there is none, the role has not come so far, and none of its later steps may have an event either.
///
/// Steps that are certain are committed. As a cursor, it tries the rest one branch after another, which loses no
/// run because branches do not affect each other.
class Unfolding final : public RunCursor {
 public:
  static constexpr StateId no_state = UINT32_MAX;

  struct Entry {
    Message message;
    std::uint64_t position = 0;         ///< among its role's events, from 1
    TransitionId only = no_transition;  ///< if set, no other transition explains it
    bool has_values = true;
  };

  explicit Unfolding(const Protocol& protocol);

  /// At a state of the main branch, and with no events.
  void restart(StateId state);
  void add(std::uint32_t queue, Entry entry);
  /// An event of `role` on `step` and no other, with any values if `payload` is null. The search comes to it last.
  void add_probe(const Transition& step, RoleId role, const Values* payload);

  /// `no_state` if the branch is not running.
  [[nodiscard]] StateId state_of(BranchId branch) const { return static_cast<StateId>(cells_[branch] - 1); }
  [[nodiscard]] bool is_running(BlockId block) const { return cells_[running_cell(block)] != 0; }
  [[nodiscard]] std::size_t backlog() const { return backlog_; }
  /// The oldest that is left, or null.
  [[nodiscard]] const Entry* head(std::uint32_t queue) const {
    const std::uint64_t used = cells_[first_queue_ + queue];
    return used < queues_[queue].size() ? &queues_[queue][used] : nullptr;
  }
  /// The sender's event that fixes which message leaves `state`, or null.
  [[nodiscard]] const Entry* next_send(StateId state) const;
  /// Appends the steps from a running branch's state that agree with the events.
  void list_steps(BranchId branch, std::vector<Way>& ways) const;
  /// Takes one of them for good, and forgets its events. The cursor must be at its first point.
  void commit(const Transition& step);
  /// Equal for two that will judge all further events alike, whatever their values.
  void append_key(std::vector<std::uint32_t>& key) const;

  void rewind() override;
  [[nodiscard]] bool at_end() const override { return cells_[first_left_] == 0; }
  void list_ways(std::vector<Way>& ways) const override;
  void advance(const Way& way) override;
  void retreat() override;
  [[nodiscard]] Fingerprint print() const override { return print_; }

 private:
  static constexpr std::uint64_t not_yet = UINT64_MAX;

  void set(std::size_t cell, std::uint64_t value);
  [[nodiscard]] std::size_t running_cell(BlockId block) const { return first_block_ + 2 * std::size_t{block}; }
  [[nodiscard]] std::size_t cut_cell(BlockId block) const { return running_cell(block) + 1; }
  [[nodiscard]] std::uint64_t left_of(RoleId role) const { return cells_[first_left_ + 1 + role]; }
  [[nodiscard]] std::uint64_t first_send_of(const Transition& way) const;
  [[nodiscard]] bool fits(std::uint32_t lane, const Entry* entry, const Transition& step) const;
  [[nodiscard]] bool has_events(BranchId branch) const;
  [[nodiscard]] BranchId next_branch() const;
  void explain(std::uint32_t lane, std::uint32_t queue);
  void take(const Transition& step);
  void enter(BranchId branch, StateId state);
  void close(BranchId branch);

  const Protocol* protocol_;
  const UnfoldingPlan* plan_;
  std::vector<Queue<Entry>> queues_;
  std::vector<std::uint64_t> positions_;  // by role, of its latest event
  std::size_t backlog_ = 0;
  BranchId probed_ = main_branch;

  // All that a step changes is in one array, so that a search can undo it and take its fingerprint: each branch's
  // state; each block's running branches, and whether one was left unfinished; each lane's latest position; each
  // queue's used events; and the events that are left, in all and for each role.
  std::size_t first_block_;
  std::size_t first_lane_;
  std::size_t first_queue_;
  std::size_t first_left_;
  std::vector<std::uint64_t> cells_;
  std::vector<std::pair<std::size_t, std::uint64_t>> undo_;
  std::vector<std::size_t> marks_;  // in `undo_`, for each `advance`
  Fingerprint print_;
};

}  // namespace parley
