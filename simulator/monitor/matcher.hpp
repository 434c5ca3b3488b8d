#pragma once

#include <memory>

#include "protocol/guard/stepper.hpp"
#include "protocol/protocol.hpp"
#include "protocol/support/queue.hpp"

namespace parley {

/// The monitor's fast path. One sender decides each state and one message leads to one state, so the sender's
/// next event fixes the next transition. Events of roles that have run ahead of that wait in a backlog, which
/// only a search can judge. The channels are taken to be FIFO. A copy is a checkpoint.
class Matcher {
 public:
  /// An event as its own role sees it.
  struct Entry {
    Message message;
    TransitionId transition = no_transition;  ///< of an owed receive
    RoleId peer = 0;
    EventKind kind = EventKind::send;

    [[nodiscard]] bool is(EventKind other_kind, RoleId other_peer) const {
      return kind == other_kind && peer == other_peer;
    }
  };
  /// A role is behind the protocol or ahead of it, so one of the two queues is empty.
  struct Lane {
    Queue<Entry> owed;
    Queue<Entry> ahead;
  };

  explicit Matcher(const Protocol& protocol);

  /// Back to the start. The coverage is kept.
  void restart();
  /// False if no run has the events so far, after which only `restart` may be called.
  /// With data it may throw `ValueOverflow` or `Undecided`.
  bool feed(const Event& event) {
    const bool is_send = event.is_send();
    Lane& lane = lanes_[event.actor()];
    if (!lane.owed.empty()) {
      const Entry& owed = lane.owed.front();
      if (is_send || owed.peer != event.from || owed.message != event.message) return false;
      lane.owed.pop();
      return true;
    }
    if (event.actor() == sender_) return is_send && take(event.to, event.message) && (backlog_ == 0 || catch_up());
    Entry& entry = lane.ahead.extend();
    entry.message = event.message;
    entry.peer = is_send ? event.to : event.from;
    entry.kind = event.kind;
    ++backlog_;
    return sender_ != no_role;
  }

  [[nodiscard]] const Protocol& protocol() const { return *protocol_; }
  [[nodiscard]] StateId state() const { return state_; }
  [[nodiscard]] const Values& registers() const { return registers_; }
  /// The role whose send the protocol waits for; `no_role` once it has ended.
  [[nodiscard]] RoleId sender() const { return sender_; }
  [[nodiscard]] const std::vector<Lane>& lanes() const { return lanes_; }
  /// Whether the guard lets the transition be taken from the registers as they are.
  [[nodiscard]] bool is_enabled(const Transition& transition) const {
    return !transition.guard || shared_->stepper->enabled(transition, registers_);
  }
  [[nodiscard]] std::size_t backlog() const { return backlog_; }
  /// The protocol has ended and every role has done exactly its part.
  [[nodiscard]] bool is_complete() const;

  /// The transitions that were ever taken, in the order of their first use.
  [[nodiscard]] const std::vector<TransitionId>& first_taken() const { return shared_->first_taken; }

 private:
  struct Exit {
    std::uint64_t key;  // receiver and signature
    TransitionId transition;
    StateId to;
    RoleId next_sender;
    bool taken;
    std::span<Exit> next_exits;
  };
  /// What checkpoints have in common.
  struct Shared {
    std::vector<Exit> exits;  // by state, then by key
    std::vector<TransitionId> first_taken;
    std::unique_ptr<Stepper> stepper;  // only with data
    Values initial;
  };

  bool take(RoleId receiver, const Message& message);
  Exit* pass_guard(Exit* first, const Message& message);

  bool catch_up();
  [[nodiscard]] std::span<Exit> exits_of(StateId state) const;

  const Protocol* protocol_;
  std::shared_ptr<Shared> shared_;
  StateId state_ = 0;
  RoleId sender_ = no_role;
  std::span<Exit> exits_;
  Values registers_;
  std::vector<Lane> lanes_;
  std::size_t backlog_ = 0;
};

}  // namespace parley
