#pragma once

#include "base/limits.hpp"
#include "monitor/matcher.hpp"
#include "protocol/channels.hpp"
#include "protocol/run_result.hpp"

namespace parley {

/// What a trace has to be.
enum class Demand : std::uint8_t {
  conforming,
  complete,
  not_stalled,  ///< the same, but a failure is `stalled`, and says who waits for what
};

/// Judges a trace against the language of a well-formed protocol, event by event.
///
/// The matcher sees every event. The search through its backlog is put off, and spaced so that it costs a constant
/// for each event. Conformance is closed under prefixes, so after a failed search the first bad event is found by
/// bisection from the last checkpoint.
class Monitor {
 public:
  /// The last `kept_events` events, at least, are kept for the report.
  /// A search and a checkpoint have a fixed cost too, which `least_gap` events are to hide.
  explicit Monitor(MonitorWorkspace& workspace, std::size_t kept_events = limits::kept_events,
                   std::uint64_t least_gap = 4096);

  /// For another trace, or for the rest of one that had `events` before a milestone.
  void restart(const Milestone* from = nullptr, std::uint64_t events = 0);
  /// If the trace so far conforms and has led to one, it is stored.
  bool is_at(Milestone& milestone) const { return in_flight_ == 0 && !is_over() && matcher_.is_at(milestone); }

  /// False once there is no point in going on. That can be some events after the fault; `result` still names the
  /// first.
  bool observe(const Event& event);

  /// Does the search now. False if the trace so far does not conform, or cannot be judged.
  bool settle();

  /// These two come after `settle`, and are false if in doubt. A final trace is a whole run, and no run has a
  /// further event.
  bool is_a_whole_run() { return !is_over() && is_whole() == Fit::yes; }
  bool is_final();

  /// Settles, and ends the monitoring.
  RunResult result(Demand demand = Demand::conforming);

  /// The place in the protocol, while nothing has failed.
  [[nodiscard]] const Matcher& matcher() const { return matcher_; }
  [[nodiscard]] const Inboxes& inboxes() const { return channels_; }
  /// As opposed to having met a limit.
  [[nodiscard]] bool has_failed() const { return result_.outcome.failed(); }
  [[nodiscard]] bool has_found_violation() const { return result_.outcome.ending == Ending::violation; }
  /// How many of the last events a result could show.
  [[nodiscard]] std::size_t events_in_hand() const { return log_.size(); }
  /// So many events are known to conform.
  [[nodiscard]] std::uint64_t settled_events() const { return settled_; }

 private:
  enum class Fit : std::uint8_t { yes, no, stopped };

  template <typename Test>
  Fit judged(Test test);
  [[nodiscard]] bool is_over() const { return !result_.outcome.passed(); }
  [[nodiscard]] const Event& event_at(std::uint64_t index) const;
  [[nodiscard]] Trace kept_until(std::uint64_t end) const;
  Fit try_prefix(std::uint64_t length);
  Fit is_whole();
  void judge_end(Demand demand);
  bool find_first_fault();
  bool fail(RunResult failure, std::uint64_t index);

  std::size_t kept_events_;
  std::uint64_t least_gap_;
  bool is_partial_;
  Inboxes channels_;
  std::int64_t in_flight_ = 0;  // less the time-outs that wait for their message
  Matcher matcher_;
  Matcher checkpoint_;  // after the first `checkpointed_` events
  Queue<Event> log_;    // the last events, all since the checkpoint among them
  std::uint64_t events_ = 0;
  std::uint64_t settled_ = 0;
  std::uint64_t checkpointed_ = 0;
  std::uint64_t next_search_ = least_gap_;
  Outcome stop_;  // the limit or the failed assertion that last stopped a test
  RunResult result_;
};

RunResult monitor_trace(const Protocol& protocol, const Trace& trace, Demand demand = Demand::conforming);

}  // namespace parley
