#pragma once

#include "protocol/outcome.hpp"
#include "protocol/protocol.hpp"

#include <optional>
#include <string>
#include <vector>

namespace parley {

/// An event that the protocol allows next: the send, the receive or the time-out of a transition.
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

/// A failure that did not come back when its run was repeated with fresh programs.
struct Repetition {
  Ending first = Ending::violation;
  Ending second = Ending::finished;
  /// The first event that did not repeat, if any, and what took its place.
  std::uint64_t index = 0;
  std::optional<Event> first_event;
  std::optional<Event> second_event;
  std::optional<std::size_t> rank;  ///< that met the failure, if rank 0 repeated it
};

/// How often a failure on a wire came back when its run was repeated.
struct Recurrence {
  unsigned came_back = 0;
  unsigned tries = 0;
};

/// One simulated run, live run, replay or monitored trace.
struct RunResult {
  Outcome outcome;
  std::uint64_t events = 0;
  /// Of a failure: the event that leaves the language or breaks an assertion, and otherwise the number of events
  /// before it.
  std::uint64_t index = 0;
  Trace trace;  ///< that of a violation ends at `index`
  /// The index of `trace.front()`. It is 0 unless the trace was too long to keep.
  std::uint64_t trace_start = 0;
  std::vector<bool> covered;  ///< by transition

  /// The transitions that a failure has to do with.
  std::vector<TransitionId> involved;
  /// For a violation, what the role could have done instead. For an early exit or an incomplete trace, what was
  /// due.
  std::vector<Allowed> allowed;
  /// Canonical machines never deadlock in a run that conforms, so they are left to go on after a violation.
  /// If they then get stuck, these two say how.
  std::vector<Wait> waits;
  std::vector<Unread> unread;
  std::string standard_error;  ///< the last raw bytes from the program at fault
  /// If set, `outcome.cause` is that of the first attempt.
  std::optional<Repetition> repetition;

  std::optional<Recurrence> recurrence;
  /// Of a run on a wire, for each event of `trace`: the raw bytes of a send, or a remark on a receive.
  std::optional<std::vector<std::string>> bytes;

  /// Takes the verdict back, and keeps the trace.
  void withdraw(Outcome undecided) {
    *this = {
        .outcome = std::move(undecided), .events = events, .trace = std::move(trace), .trace_start = trace_start};
  }
};

}  // namespace parley
