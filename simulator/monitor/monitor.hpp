#pragma once

#include <memory>

#include "protocol/limits.hpp"
#include "simulator/findings.hpp"

namespace parley {

class Matcher;

/// Judges a trace against the language of a well-formed protocol, event by event. It reads nothing from
/// `checker/` or `synth/`.
class Monitor {
 public:
  /// The last `kept_events` events, at least, are kept for the report.
  explicit Monitor(const Protocol& protocol, std::size_t kept_events = limits::kept_events);
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  ~Monitor();

  /// False once there is no point in going on. The search for roles that have run ahead is put off,
  /// so that can be some events after the fault; `result` still names the first.
  bool observe(const Event& event);
  /// Does the search now. False if the trace so far does not conform, or cannot be judged.
  bool settle();
  /// Settles, and ends the monitoring. With `complete`, a trace that conforms but is not a whole run fails.
  RunResult result(bool complete = false);

  /// The place in the protocol, while nothing has failed.
  [[nodiscard]] const Matcher& matcher() const;
  /// As opposed to having met a limit.
  [[nodiscard]] bool has_failed() const;
  /// So many events are known to conform.
  [[nodiscard]] std::uint64_t settled_events() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

RunResult monitor_trace(const Protocol& protocol, const Trace& trace, bool complete = false);

}  // namespace parley
