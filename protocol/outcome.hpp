#pragma once

#include "protocol/message.hpp"

#include <optional>

namespace parley {

/// The `result` of a report.
enum class ResultKind : std::uint8_t {
  implementable,
  pass,
  repaired,
  not_implementable,
  fail,
  ill_formed,
  unsupported,
  error,
  unknown,
};

std::string_view name_of(ResultKind result);
int exit_code(ResultKind result);

/// Every way in which a simulated run, a live run, a node's run or a log can end.
enum class Ending : std::uint8_t {
  // Nothing was wrong.
  finished,
  step_limit,
  overflow,  ///< a value needed more than 64 bits
  interrupted,
  out_of_time,   ///< a campaign's budget
  end_of_input,  ///< a log stops before the run has finished
  // A fault was found.
  violation,
  deadlock,
  incomplete,
  early_exit,
  crash,  ///< of a program or a node; a broken link looks the same
  timeout,
  bad_output,
  nondeterministic,
  assertion,
  stalled,  ///< a session of a live log fell silent
  // There is no verdict.
  limit,
  missing,  ///< a node's peer never turned up
};

inline constexpr std::size_t ending_count = static_cast<std::size_t>(Ending::missing) + 1;

/// "early-exit", and so on.
std::string_view name_of(Ending ending);
std::optional<Ending> ending_named(std::string_view name);

constexpr ResultKind result_of(Ending ending) {
  if (ending < Ending::violation) return ResultKind::pass;
  return ending < Ending::limit ? ResultKind::fail : ResultKind::unknown;
}

/// The facts behind an ending, which `report/` puts into words. Each kind names the members that it sets.
struct Cause {
  enum class Kind : std::uint8_t {
    none,
    // Of a violation.
    empty_channel,          ///< nothing from `peer` is on its way
    other_message_is_next,  ///< `message` from `peer` comes first
    not_on_its_way,         ///< though other messages from `peer` are
    out_of_turn,            ///< `message` is allowed, but not at this place in the mailbox of `peer`
    foreign_message,        ///< the protocol does not have `message`
    receive_is_owed,        ///< the role must first take `message` from `peer`
    protocol_has_ended,
    guards_fail,  ///< `message` fails those of `transitions`: under `registers`, or without them in every run
    conflicts_with_others,
    not_allowed_here,
    may_not_give_up,  ///< on `peer`
    // Of an assertion.
    assertion_fails,  ///< number `count` of `transitions`' one entry, for `message` and `registers`
    // Of a run that stands still, or stops too soon.
    trace_ends_early,  ///< the role still has to do `due`
    done_too_early,    ///< likewise
    exited_too_early,  ///< likewise: its process ended with code 0
    waits_past_the_end,
    waits_instead_of_sending,
    leaves_message,         ///< the role does not take `message` from `peer`
    message_is_in_the_way,  ///< the one that the role awaits from `peer` lies behind `message`, of another branch
                            // Of a program.
    program_fault,          ///< `text` goes on from the role's name; `unfinished_line`
    unsteady,               ///< it was not ready to repeat a move of an exhaustive search
    // Of a limit.
    overflow,
    guard_undecided,       ///< whether any values satisfy that of `transitions`' one entry
    history_undecided,     ///< whether the role's history allows that entry
    unnamed_timer,         ///< a program's timer fired, and on whom it gives up is not known
    backlog_search_limit,  ///< `count` events of roles that ran ahead
    backlog_undecided,     ///< likewise
    backlog_too_large,
    search_unfinished,  ///< an exhaustive one made `count` runs, and all of up to `steps` steps
    runs_called_off,    ///< an interrupt came after `count` of a campaign's runs were done
    every_run_overflowed,
    no_run_in_time,

    overflow_at_once,  ///< before a live run's first event
    input_unjudged,    ///< these three are for an interrupt too
    sends_unlogged,    ///< `count` events wait for a send that is in no log yet
    end_not_reached,   ///< of a replay, or of a trace that had to be a whole run
    // Of a node, or a session.
    stated,  ///< `text`, which is printable, as it passes from node to node
  };

  Kind kind = Kind::none;
  RoleId peer = no_role;
  EventKind due = EventKind::send;
  Message message;
  std::vector<TransitionId> transitions;
  std::optional<Values> registers;
  std::uint64_t count = 0;
  std::uint64_t steps = 0;
  std::optional<std::uint64_t> at_event;  ///< where the monitor met a limit
  std::string text;
  std::string unfinished_line;  ///< raw output after the last whole line
};

/// How a run ended, who is to blame, and why. The result and the exit code follow from it alone.
struct Outcome {
  Ending ending = Ending::finished;
  RoleId role = no_role;
  Cause cause;

  [[nodiscard]] ResultKind result() const { return result_of(ending); }
  [[nodiscard]] bool passed() const { return result() == ResultKind::pass; }
  [[nodiscard]] bool failed() const { return result() == ResultKind::fail; }
  /// It is a failure of the trace itself, at its last event.
  [[nodiscard]] bool is_at_an_event() const { return ending == Ending::violation || ending == Ending::assertion; }
  [[nodiscard]] bool is_undecided() const { return result() == ResultKind::unknown; }
};

/// Ends a run from the middle of a step. Whoever drives the run catches it, and has its outcome.
struct RunStopped : std::exception {
  explicit RunStopped(Outcome how) : outcome(std::move(how)) {}
  [[nodiscard]] const char* what() const noexcept override { return name_of(outcome.ending).data(); }

  Outcome outcome;
};

struct ValueOverflow : RunStopped {
  ValueOverflow() : RunStopped({.ending = Ending::overflow, .cause = {.kind = Cause::Kind::overflow}}) {}
};

struct Interrupted : RunStopped {
  Interrupted() : RunStopped({.ending = Ending::interrupted}) {}
};

/// The solver, or a search, gave up on a question that the run depends on.
struct Undecided : RunStopped {
  explicit Undecided(Cause cause, RoleId role = no_role)
      : RunStopped({.ending = Ending::limit, .role = role, .cause = std::move(cause)}) {}
};

}  // namespace parley
