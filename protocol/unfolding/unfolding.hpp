#pragma once

#include "base/queue.hpp"
#include "protocol/unfolding/run_cursor.hpp"

#include <cstdint>
#include <optional>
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
/// In a mailbox, the messages that a role takes must also have been sent in that order. Under arrivals only sends
/// are events. Each notes when its message arrived, and a later send of the receiver must come after that, unless
/// the step is a time-out.
///
/// A role that is not seen has no events, and so is free. Under arrivals, what has come from it counts as its
/// sends, and such an answer cannot have come before a message that it follows was sent.
///
/// Steps that are certain are committed. As a cursor, it tries the rest one branch after another, which loses no
/// run because branches do not affect each other.
class Unfolding final : public RunCursor {
 public:
  static constexpr StateId no_state = UINT32_MAX;

  static constexpr std::uint64_t not_yet = UINT64_MAX;

  struct Entry {
    Message message;
    std::uint64_t position = 0;  ///< among its role's events, from 1
    /// Of a send. In a mailbox, its number there. Under arrivals, how many sends its receiver had made when it
    /// came.
    std::uint64_t arrival = not_yet;
    TransitionId only = no_transition;  ///< if set, no other transition explains it
    bool has_values = true;
    bool is_late = false;  ///< it arrived after a timer had fired, so its time-out is tried first
  };

  struct Aim {
    BranchId focus = main_branch;  ///< the cursor takes it before its siblings
    /// An end must also leave nobody anything to do, or under arrivals just this role. Messages that
    /// the run gives up on need not have arrived.
    std::optional<RoleId> resting;
  };

  /// The cursor may move while one lives. All else reads the unfolding at its first point.
  class Search {
   public:
    Search(Unfolding& unfolding, Aim aim) : unfolding_(unfolding) { unfolding.aim_ = aim; }
    Search(const Search&) = delete;
    Search& operator=(const Search&) = delete;
    ~Search() {
      unfolding_.rewind();
      unfolding_.aim_ = {};
    }

   private:
    Unfolding& unfolding_;
  };

  explicit Unfolding(const Protocol& protocol, Network network = {});

  /// At a state of the main branch, and with no events.
  void restart(StateId state);
  /// `restart` at the state that it is in would lose nothing.
  [[nodiscard]] bool is_as_restarted() const;
  /// Past `known_order` messages in a mailbox, a send is only known to come after those.
  void add(std::uint32_t queue, Entry entry, std::uint64_t known_order = not_yet);
  /// The oldest message of a queue of sends that had not arrived has done so.
  void note_arrival(std::uint32_t queue, bool is_late);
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
  /// No later event can change what `way` does: it has all its events that a log can hold.
  [[nodiscard]] bool is_settled(const Way& way) const;
  /// The events that the cursor has yet to explain.
  [[nodiscard]] std::size_t left() const { return cells_[first_left_]; }
  void forget_mailboxes() { network_ = {}; }

  /// Equal for two that will judge all further events alike, whatever their values.
  void append_key(std::vector<std::uint32_t>& key) const;

  /// The one whose ways the cursor lists.
  [[nodiscard]] BranchId next_branch() const;

  void rewind() override;
  [[nodiscard]] bool at_end() const override {
    return left() == 0 && (!aim_.resting || (next_branch() == main_branch && may_rest_in(main_branch)));
  }
  void list_ways(std::vector<Way>& ways) const override;
  void advance(const Way& way) override;
  void retreat() override;
  [[nodiscard]] Fingerprint print() const override { return print_; }

 private:
  void set(std::size_t cell, std::uint64_t value) {
    if (!marks_.empty() && cells_[cell] != value) note_change(cell, value);
    cells_[cell] = value;
  }
  void note_change(std::size_t cell, std::uint64_t value);
  [[nodiscard]] std::size_t running_cell(BlockId block) const { return first_block_ + 2 * std::size_t{block}; }
  [[nodiscard]] std::size_t cut_cell(BlockId block) const { return running_cell(block) + 1; }
  [[nodiscard]] std::size_t mailbox_cell(std::uint32_t lane) const {
    return (first_lane_ + first_queue_) / 2 + lane;
  }
  /// The same cell, as there are no mailboxes under arrivals.
  [[nodiscard]] std::size_t question_cell(std::uint32_t lane) const { return mailbox_cell(lane); }
  [[nodiscard]] std::uint64_t left_of(std::uint32_t role) const { return cells_[first_left_ + 1 + role]; }
  [[nodiscard]] bool is_seen(RoleId role) const { return protocol_->sight.sees(role); }
  [[nodiscard]] bool is_hidden(const Transition& step) const {
    return !step.is_silent() && protocol_->sight.hides(step.sender, step.receiver);
  }

  // How steps meet events is in unfolding_events.cpp.
  void list_unseen_choice(StateId state, std::vector<Way>& ways) const;
  void list_with_send(const Transition& step, const Entry* send, std::vector<Way>& ways) const;
  [[nodiscard]] std::uint64_t first_send_of(const Transition& way) const;
  [[nodiscard]] bool fits(std::uint32_t lane, const Entry* entry, const Transition& step) const;
  [[nodiscard]] bool is_overdue(std::uint32_t lane) const;
  void list_taking(const Transition& step, const Entry* send, std::vector<Way>& ways) const;
  void list_arrival(const Transition& step, const Entry* send, std::vector<Way>& ways) const;
  void explain(std::uint32_t lane, std::uint32_t queue);
  void explain_message(const Transition& step);

  [[nodiscard]] bool has_events(BranchId branch) const;
  [[nodiscard]] bool may_rest_in(BranchId branch) const;

  void take(const Transition& step);
  void enter(BranchId branch, StateId state);
  void close(BranchId branch);

  const Protocol* protocol_;
  const UnfoldingPlan* plan_;
  Network network_;

  std::vector<Queue<Entry>> queues_;
  std::vector<std::int64_t>
      arrived_;  // by queue, how many of its entries; below 0 while lost messages are on their way
  std::vector<std::uint64_t> mailed_;     // by role, the messages sent to its mailbox
  std::vector<std::uint64_t> positions_;  // by role, of its latest event
  std::size_t backlog_ = 0;
  BranchId probed_ = main_branch;
  Aim aim_;

  // All that a step changes is in one array, so that a search can undo it and take its fingerprint: each branch's
  // state; each block's running branches, and whether one was left unfinished; each lane's latest position, and
  // then its latest number in a mailbox, or the position of the latest send that it has taken; each queue's used
  // events; and the events that are left, in all and for each role.
  std::size_t first_block_;
  std::size_t first_lane_;
  std::size_t first_queue_;
  std::size_t first_left_;
  std::vector<std::uint64_t> cells_;
  std::vector<std::pair<std::size_t, std::uint64_t>> undo_;
  std::vector<std::pair<std::size_t, Fingerprint>>
      marks_;  // for each `advance`, the size of `undo_` and the print before it
  Fingerprint print_;
};

}  // namespace parley
