#pragma once

#include "monitor/workspace.hpp"
#include "protocol/run_result.hpp"
#include "protocol/unfolding/unfolding.hpp"

#include <optional>
#include <vector>

namespace parley {

/// An event without which a run cannot go on.
struct Due {
  RoleId role = no_role;
  RoleId peer = no_role;  ///< set if it is to take `message`, and not to send
  Message message;
};

/// What `Matcher` is for a protocol with blocks or time-outs. A step is taken once both its events have come, since
/// only the receiver's tells a message from its twin. Until then they are in the backlog.
class ConcurrentMatcher {
 public:
  explicit ConcurrentMatcher(MonitorWorkspace& workspace);

  void restart();
  bool feed(const Event& event);
  [[nodiscard]] std::size_t backlog() const { return unfolding_.backlog(); }
  [[nodiscard]] bool backlog_fits() const;
  [[nodiscard]] bool is_complete() const;
  /// One for each branch that is running.
  [[nodiscard]] std::vector<Due> dues() const;
  /// What `role` can do next. Guards count only as far as the run is certain. Throws `Undecided`.
  [[nodiscard]] std::vector<Allowed> allowed_for(RoleId role) const;
  /// The cause, if it is guards that keep `send` from being the next event.
  [[nodiscard]] std::optional<Cause> barring_guards(const Event& send) const;
  void append_key(std::vector<std::uint32_t>& key) const;

 private:
  /// These two are false if no run has the events.
  bool catch_up();
  bool advance(BranchId branch);
  void take(const Transition& step, const Values* payload);
  /// The unfolding with one more event, if some run has that when guards are not looked at.
  [[nodiscard]] std::optional<Unfolding> probed(const Transition& step, RoleId role, const Values* payload) const;

  MonitorWorkspace* workspace_;
  const UnfoldingPlan* plan_;
  mutable Unfolding unfolding_;  // a search moves its cursor
  Values registers_;
  std::vector<BranchId> to_advance_;
  std::vector<RunCursor::Way> ways_;
  std::optional<Outcome> failure_;  // of an assertion, which the first event reports if it comes before that
};

}  // namespace parley
