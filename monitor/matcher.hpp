#pragma once

#include <memory>

#include "base/queue.hpp"
#include "monitor/workspace.hpp"
#include "protocol/protocol.hpp"

namespace parley {

/// The monitor's fast path. One sender decides each state and one message leads to one state, so the sender's
/// next event fixes the next transition. Events of roles that have run ahead of that wait in a backlog, which
/// only a search can judge. The caller has checked that the network can deliver each receive. A copy is a
/// checkpoint.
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

  explicit Matcher(MonitorWorkspace& workspace);

  void restart();
  /// False if no run has the events so far, after which only `restart` may be called.
  /// With data it may throw `ValueOverflow` or `Undecided`.
  bool feed(const Event& event) {
    Lane& lane = lanes_[event.actor()];
    if (!lane.owed.empty()) {
      const Entry& owed = lane.owed.front();
      if (!owed.is(event.kind, event.from) || owed.message != event.message) return false;
      lane.owed.pop();
      return true;
    }
    if (event.actor() == sender_)
      return event.kind == EventKind::send && take(event.to, event.message) && (backlog_ == 0 || catch_up());
    Entry& entry = lane.ahead.extend();
    entry.message = event.message;
    entry.peer = event.peer();
    entry.kind = event.kind;
    ++backlog_;
    return sender_ != no_role;
  }

  [[nodiscard]] const Protocol& protocol() const { return workspace_->protocol; }
  [[nodiscard]] MonitorWorkspace& workspace() const { return *workspace_; }
  [[nodiscard]] StateId state() const { return state_; }
  [[nodiscard]] const Values& registers() const { return registers_; }
  /// The role whose send the protocol waits for; `no_role` once it has ended.
  [[nodiscard]] RoleId sender() const { return sender_; }
  [[nodiscard]] const std::vector<Lane>& lanes() const { return lanes_; }
  /// Whether the guard lets the transition be taken from the registers as they are.
  [[nodiscard]] bool is_enabled(const Transition& transition) const {
    return !transition.guard || workspace_->stepper->enabled(transition, registers_);
  }
  [[nodiscard]] std::size_t backlog() const { return backlog_; }
  /// Some run goes on from here and has the backlog. Throws `Undecided`.
  [[nodiscard]] bool backlog_fits() const { return workspace_->search.fits(*this); }
  /// The protocol has ended and every role has done exactly its part.
  [[nodiscard]] bool is_complete() const;

 private:
  bool take(RoleId receiver, const Message& message);
  const Exit* pass_guard(const Exit* first, const Message& message);
  bool catch_up();
  void go_through(const Exit& exit);

  MonitorWorkspace* workspace_;
  StateId state_ = 0;
  RoleId sender_ = no_role;
  std::span<const Exit> exits_;
  Values registers_;
  std::vector<Lane> lanes_;
  std::size_t backlog_ = 0;
};

}  // namespace parley
