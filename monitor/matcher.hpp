#pragma once

#include "base/queue.hpp"
#include "base/sorted.hpp"
#include "monitor/concurrent_matcher.hpp"
#include "monitor/workspace.hpp"
#include "protocol/protocol.hpp"

#include <memory>
#include <optional>

namespace parley {

/// The monitor's fast path. One sender decides each state and one message leads to one state, so the sender's
/// next event fixes the next transition. Events of roles that have run ahead of that wait in a backlog, which
/// only a search can judge. The caller has checked that the network can deliver each receive. A copy is a
/// checkpoint. With blocks, time-outs, unseen roles or another network than the default, all is left to a
/// `ConcurrentMatcher`, and the lanes stay empty.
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

  /// At the protocol's start, if there is no milestone.
  void restart(const Milestone* from = nullptr);
  /// If the run is at one, it is stored.
  bool is_at(Milestone& milestone) const;
  /// False if no run has the events so far, after which only `restart` may be called.
  /// With data it may throw `ValueOverflow`, `Undecided`, or `RunStopped` for an assertion.
  [[gnu::always_inline]] bool feed(const Event& event) {
    if (concurrent_) [[unlikely]]
      return concurrent_->feed(event);
    return feed_lanes(event.kind, event.actor(), event.peer(), event.message);
  }
  /// The same for an event of `role`, where there is no concurrent matcher.
  [[gnu::always_inline]] bool feed_lanes(EventKind kind, RoleId role, RoleId peer, const Message& message) {
    Lane& lane = lanes_[role];
    if (!lane.owed.empty()) {
      const Entry& owed = lane.owed.front();
      if (kind != EventKind::receive || owed.peer != peer || owed.message != message) return false;
      lane.owed.pop();
      return true;
    }
    if (role == sender_) return kind == EventKind::send && take(peer, message) && (backlog_ == 0 || catch_up());
    Entry& entry = lane.ahead.extend();
    entry.message = message;
    entry.peer = peer;
    entry.kind = kind;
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
  [[nodiscard]] const std::optional<ConcurrentMatcher>& concurrent() const { return concurrent_; }
  /// The receives that are owed come first.
  [[nodiscard]] std::vector<Due> dues() const;

  [[nodiscard]] std::size_t backlog() const { return concurrent_ ? concurrent_->backlog() : backlog_; }
  /// Whether some run goes on from here and has the backlog. Throws `Undecided`.
  bool settle() { return concurrent_ ? concurrent_->settle() : workspace_->search.fits(*this); }
  /// The protocol has ended and every role has done exactly its part.
  [[nodiscard]] bool is_complete() const;

 private:
  [[gnu::always_inline]] bool take(RoleId receiver, const Message& message) {
    const Exit* exit = find_by_key(exits_, peer_key(receiver, message.signature()));
    if (exit != nullptr && exit->has_data) exit = pass_guard(exit, message);
    if (exit == nullptr) return false;
    Lane& lane = lanes_[receiver];
    if (lane.ahead.empty()) {
      Entry& owed = lane.owed.extend();
      owed.message = message;
      owed.transition = exit->transition;
      owed.peer = sender_;
      owed.kind = EventKind::receive;
    } else {
      assert(lane.owed.empty());
      // On a FIFO channel, the first receive that is not matched has the first send that is not.
      if (!lane.ahead.front().is(EventKind::receive, sender_)) return false;
      lane.ahead.pop();
      --backlog_;
    }
    workspace_->coverage.add(exit->transition);
    go_through(*exit);
    return true;
  }
  const Exit* pass_guard(const Exit* first, const Message& message);
  bool catch_up();
  void go_through(const Exit& exit) {
    state_ = exit.to;
    sender_ = exit.next_sender;
    exits_ = exit.next_exits;
  }

  MonitorWorkspace* workspace_;
  StateId state_ = 0;
  RoleId sender_ = no_role;
  std::span<const Exit> exits_;
  Values registers_;
  std::vector<Lane> lanes_;
  std::size_t backlog_ = 0;
  std::optional<ConcurrentMatcher> concurrent_;
};

}  // namespace parley
