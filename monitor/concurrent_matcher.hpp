#pragma once

#include "monitor/workspace.hpp"
#include "protocol/run_result.hpp"
#include "protocol/unfolding/unfolding.hpp"

#include <map>
#include <optional>
#include <vector>

namespace parley {

/// An event without which a run cannot go on.
struct Due {
  RoleId role = no_role;
  RoleId peer = no_role;  ///< set if it is to take `message`, and not to send
  Message message;
};

/// What `Matcher` is for a protocol with blocks or time-outs, or on any but the default network. A step is taken
/// once both its events have come, since only the receiver's tells a message from its twin. Until then they are in
/// the backlog. Under arrivals no event tells that, and steps are taken once it no longer matters.
class ConcurrentMatcher {
 public:
  explicit ConcurrentMatcher(MonitorWorkspace& workspace);

  void restart(const Milestone* from = nullptr);
  bool is_at(Milestone& milestone) const;
  bool feed(const Event& event);
  [[nodiscard]] std::size_t backlog() const { return unfolding_.backlog(); }
  [[nodiscard]] bool backlog_fits() const;
  /// The same, after taking the steps that no longer matter.
  bool settle() { return infer() && backlog_fits(); }
  /// Under arrivals it may miss a whole run that has time-outs.
  [[nodiscard]] bool is_complete() const;
  /// Some run has the events and is over, or under arrivals leaves `role` nothing to do now. It may
  /// have given up on messages that are still on their way. Throws `Undecided`.
  [[nodiscard]] bool can_rest(RoleId role) const;
  /// Some run may have a further event that the log would hold, apart from the receives of what is in its channels.
  [[nodiscard]] bool may_go_on() const;
  /// One for each branch that is running.
  [[nodiscard]] std::vector<Due> dues() const;
  /// What `role` can do next. Guards count only as far as the run is certain. Throws `Undecided`.
  [[nodiscard]] std::vector<Allowed> allowed_for(RoleId role) const;
  /// The cause, if it is guards that keep `event`, the first of its message, from being the next.
  [[nodiscard]] std::optional<Cause> barring_guards(const Event& event) const;
  /// It is only the order in mailboxes that keeps `send` from being the next event.
  [[nodiscard]] bool is_out_of_turn(const Event& send) const;
  void append_key(std::vector<std::uint32_t>& key) const;

 private:
  /// These three are false if no run has the events.
  bool infer();
  bool catch_up();
  bool advance(BranchId branch);
  [[nodiscard]] bool is_certain(const RunCursor::Way& way) const;
  void advance_past_unseen(BranchId branch);
  void take(const Transition& step, const Values* payload);
  void note_arrival(const Event& receive, std::uint32_t queue);
  [[nodiscard]] bool has_run(std::optional<RoleId> resting) const;
  [[nodiscard]] std::size_t viability_budget() const;
  void add_awaited(RoleId role, std::vector<Allowed>& allowed) const;
  /// The unfolding with one more event, if some run has that when guards are not looked at.
  [[nodiscard]] std::optional<Unfolding> probed(const Transition& step, RoleId role, const Values* payload) const;

  MonitorWorkspace* workspace_;
  const UnfoldingPlan* plan_;
  mutable Unfolding unfolding_;  // a search moves its cursor
  Values registers_;
  std::size_t hidden_steps_ = 0;    // that may yet be taken before the next event, as they can form a cycle
  std::size_t next_inference_ = 0;  // a backlog
  std::map<std::pair<RoleId, RoleId>, std::uint64_t>
      timers_;  // by channel, those that have fired since its last arrival
  std::vector<BranchId> to_advance_;
  std::vector<RunCursor::Way> ways_;
  std::optional<Outcome> failure_;  // of an assertion, which the first event reports if it comes before that
};

}  // namespace parley
