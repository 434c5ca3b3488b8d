#pragma once

#include "base/limits.hpp"
#include "monitor/matcher.hpp"
#include "protocol/channels.hpp"
#include "protocol/run_result.hpp"

namespace parley {

/// What a trace has to be.
enum class Demand : std::uint8_t { conforming, complete };

/// Judges a trace against the language of a well-formed protocol, event by event.
///
/// The matcher sees every event. The search through its backlog is put off, and spaced so that it costs a constant
/// for each event. Conformance is closed under prefixes, so after a failed search the first bad event is found by
/// bisection from the last checkpoint.
class Monitor {
 public:
  /// The last `kept_events` events, at least, are kept for the report.
  explicit Monitor(MonitorWorkspace& workspace, std::size_t kept_events = limits::kept_events);

  /// False once there is no point in going on. That can be some events after the fault; `result` still names the
  /// first.
  bool observe(const Event& event);

  /// Does the search now. False if the trace so far does not conform, or cannot be judged.
  bool settle();

  /// Settles, and ends the monitoring.
  RunResult result(Demand demand = Demand::conforming);

  /// The place in the protocol, while nothing has failed.
  [[nodiscard]] const Matcher& matcher() const { return matcher_; }
  [[nodiscard]] const Inboxes& inboxes() const { return channels_; }
  /// As opposed to having met a limit.
  [[nodiscard]] bool has_failed() const { return result_.outcome.failed(); }
  [[nodiscard]] bool has_found_violation() const { return result_.outcome.ending == Ending::violation; }
  /// So many events are known to conform.
  [[nodiscard]] std::uint64_t settled_events() const { return settled_; }

 private:
  enum class Fit : std::uint8_t { yes, no, stopped };

  /// A search and a checkpoint have a fixed cost too, which this many events hide.
  static constexpr std::uint64_t least_gap = 4096;

  template <typename Test>
  Fit judged(Test test);
  [[nodiscard]] bool is_over() const { return !result_.outcome.passed(); }
  [[nodiscard]] const Event& event_at(std::uint64_t index) const;
  [[nodiscard]] Trace kept_until(std::uint64_t end) const;
  Fit try_prefix(std::uint64_t length);
  void judge_end(Demand demand);
  bool find_first_fault();
  bool fail(RunResult failure, std::uint64_t index);

  std::size_t kept_events_;
  Inboxes channels_;
  std::int64_t in_flight_ = 0;  // less the time-outs that wait for their message
  Matcher matcher_;
  Matcher checkpoint_;  // after the first `settled_` events, which conform
  Queue<Event> log_;    // the last events, all since the checkpoint among them
  std::uint64_t events_ = 0;
  std::uint64_t settled_ = 0;
  std::uint64_t next_search_ = least_gap;
  Outcome stop_;  // the limit or the failed assertion that last stopped a test
  RunResult result_;
};

RunResult monitor_trace(const Protocol& protocol, const Trace& trace, Demand demand = Demand::conforming);

}  // namespace parley
