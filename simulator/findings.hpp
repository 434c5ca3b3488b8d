#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocol/protocol.hpp"

namespace parley {

enum class FailureKind : std::uint8_t {
  violation,
  deadlock,
  incomplete,
  early_exit,
  crash,
  timeout,
  bad_output,
  nondeterministic,
};

/// "early-exit", and so on.
std::string_view name_of(FailureKind kind);

/// An event that the protocol allows next: the send or the receive of a transition.
struct Allowed {
  EventKind kind = EventKind::send;
  TransitionId transition = 0;
  /// Set if the message has been sent already, and so is fixed.
  std::optional<Message> message;
};

/// A role that is not content at the end of a run.
struct Wait {
  RoleId role = 0;
  std::vector<RoleId> awaited;
  std::vector<TransitionId> expected;  ///< empty for an outside program, which only says whom it listens to
};

/// A channel that is not empty at the end of a run.
struct Unread {
  RoleId from = 0;
  RoleId to = 0;
  Message head;
  std::size_t count = 0;
};

struct Failure {
  FailureKind kind = FailureKind::violation;
  RoleId role = no_role;
  /// For a violation, the event that leaves the language, which is the last of `trace`.
  /// Otherwise the number of events before the failure.
  std::uint64_t index = 0;
  Trace trace;
  /// The index of `trace.front()`. It is 0 unless the trace was too long to keep.
  std::uint64_t trace_start = 0;
  /// Printable: why this is a failure, as a clause with no full stop. It names a guard and its values.
  std::string reason;
  /// The transitions that the reason speaks of.
  std::vector<TransitionId> involved;
  /// For a violation, what `role` could have done instead. For an early exit or an incomplete trace, what was due.
  std::vector<Allowed> allowed;
  /// Canonical machines never deadlock in a run that conforms, so they are left to go on after a violation.
  /// If they then get stuck, these two say how.
  std::vector<Wait> waits;
  std::vector<Unread> unread;
  /// Raw bytes from an outside program: the end of its standard error, and its output after the last whole line.
  std::string standard_error;
  std::string pending;
};

/// How a run that did not fail came to its end.
enum class Ending : std::uint8_t {
  finished,
  step_limit,
  interrupted,
  overflow,      ///< a value needed more than 64 bits
  end_of_input,  ///< a monitored trace stops before the run has finished
};

/// One live run, replay or monitored trace.
struct RunResult {
  std::optional<Failure> failure;
  std::string unknown;  ///< if not empty, the limit that was reached before a verdict
  Ending ending = Ending::finished;
  std::uint64_t events = 0;
  Trace trace;  ///< of a run that did not fail
  std::uint64_t trace_start = 0;
  std::vector<bool> covered;  ///< by transition
};

}  // namespace parley
