#include "report/reasons.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/assertions.hpp"
#include "protocol/describe.hpp"
#include "protocol/guard/guard.hpp"

#include <fmt/format.h>

namespace parley {

namespace {

std::string no_such_message(const Protocol& protocol, const Message& message) {
  const std::string& label = message.foreign_spelling().label;
  std::vector<std::string> labels;
  for (const Transition& transition : protocol.transitions) {
    labels.push_back(protocol.signatures[transition.signature].label);
    if (labels.back() == label)
      return "the values do not fit the payload of " + describe_message(protocol, transition);
  }
  const std::string hint = suggestion(label, labels);
  return "the protocol has no message " + in_quotes(label) + (hint.empty() ? "" : " (" + hint.substr(2) + ")");
}

/// " for y = 5, x = 7", or nothing.
std::string values_in_play(const Protocol& protocol, const Transition& transition, const Cause& cause,
                           const std::vector<std::uint32_t>& items, const std::vector<std::uint32_t>& slots) {
  constexpr std::size_t widest_value = 60;
  constexpr std::size_t widest = 600;
  std::vector<std::string> values;
  values.reserve(items.size() + 1);
  for (const std::uint32_t item : items)
    values.push_back(printable(transition.payload_names[item]) + " = " +
                     shortened(printable(cause.message.values()[item].to_json()), widest_value));
  if (cause.registers && !slots.empty())
    values.push_back(shortened(describe_registers(protocol, *cause.registers, slots), widest));
  return values.empty() ? "" : " for " + joined(values, ", ");
}

std::string failed_guards(const Protocol& protocol, const Cause& cause) {
  std::vector<std::string> clauses;
  for (const TransitionId id : cause.transitions) {
    const Transition& transition = protocol.transitions[id];
    const Guard& guard = *transition.guard;
    clauses.push_back(fmt::format("the guard {{{}}} at {} does not hold{}{}",
                                  printable(as_written(guard.formula())), protocol.sources.where(transition.place),
                                  values_in_play(protocol, transition, cause, guard.payload_read(), guard.tested()),
                                  cause.registers ? "" : " in any run that fits the trace"));
  }
  return listed(clauses);
}

std::string why_assertion_fails(const Protocol& protocol, const Cause& cause) {
  const Assertion& assertion = broken_assertion(protocol, cause);
  return fmt::format(
      "the assertion {} at {} does not hold{}", in_quotes(assertion.text), protocol.sources.where(assertion.place),
      values_in_play(protocol, protocol.transitions[cause.transitions.front()], cause,
                     slots_in(assertion.condition, Op::payload), slots_in(assertion.condition, Op::current)));
}

std::string unfinished_search(const Cause& cause) {
  return "the exhaustive search stopped after " + counted(cause.count, "run") + " without a failure" +
         (cause.steps > 0 ? ", having finished the runs of up to " + counted(cause.steps, "step") : "") +
         "; lower --max-steps, or allow more runs or time";
}

std::string clause_for(const Protocol& protocol, const Outcome& outcome) {
  using enum Cause::Kind;
  const Cause& cause = outcome.cause;
  const std::string role = outcome.role == no_role ? "a role" : role_name(protocol, outcome.role);
  const auto peer = [&] { return role_name(protocol, cause.peer); };
  const auto message = [&] { return describe(protocol, cause.message); };
  const auto located_transition = [&] {
    const Transition& transition = protocol.transitions[cause.transitions.front()];
    return describe(protocol, transition) + " at " + protocol.sources.where(transition.place);
  };
  const auto backlog = [&] { return counted(cause.count, "event") + " of roles that ran ahead"; };
  switch (cause.kind) {
    case empty_channel: return fmt::format("no message from {} is on its way", peer());
    case other_message_is_next: return fmt::format("the next message from {} is {}", peer(), message());
    case not_on_its_way:
      return fmt::format("{} is not among the messages from {} that are on their way", message(), peer());
    case out_of_turn:
      return fmt::format(
          "{0} can take only the oldest message in its mailbox, and no run has {1} at this place among those sent "
          "to {0}",
          peer(), message());
    case foreign_message: return no_such_message(protocol, cause.message);
    case receive_is_owed: return fmt::format("{} must first receive {} from {}", role, message(), peer());
    case protocol_has_ended: return "the protocol has ended";
    case guards_fail: return failed_guards(protocol, cause);
    case conflicts_with_others:
      return "no run of the protocol has this event together with what the other roles have done";
    case not_allowed_here: return fmt::format("the protocol does not let {} do this here", role);
    case may_not_give_up: return fmt::format("the protocol does not let {} give up on {} here", role, peer());
    case assertion_fails: return why_assertion_fails(protocol, cause);
    case trace_ends_early: return fmt::format("the trace ends while {} still has to {}", role, name_of(cause.due));
    case done_too_early:
      return fmt::format("{} said that it was done, but still has to {}", role, name_of(cause.due));
    case exited_too_early:
      return fmt::format("{}'s process ended with code 0, but it still has to {}", role, name_of(cause.due));
    case waits_past_the_end: return fmt::format("the protocol has ended, but {} still waits for a message", role);
    case waits_instead_of_sending:
      return fmt::format("no role can move: it is {}'s turn to send, but it waits", role);
    case leaves_message:
      return fmt::format("no role can move: {} does not take {} from {}", role, message(), peer());
    case message_is_in_the_way:
      return fmt::format(
          "no role can move: the message that {0} needs from {1} lies behind {2}, which {0} does not take yet",
          role, peer(), message());
    case program_fault: return role + " " + cause.text;
    case unsteady:
      return "after the same moves as in an earlier run, " + role +
             " was not ready to do the same; an exhaustive search needs programs that repeat themselves";
    case overflow: return "a value needs more than 64 bits";
    case guard_undecided:
      return "the solver could not tell whether any values satisfy the guard of " + located_transition();
    case history_undecided:
      return "the solver could not tell whether what " + role + " has seen allows " + located_transition();
    case unnamed_timer:
      return "a timer of " + role +
             " that is not around a receive can fire while it waits, and parley cannot tell on whom it then gives "
             "up; add --arrivals, or put the time-out on the receive";
    case backlog_search_limit:
      return "the monitor's search for a run that explains " + backlog() + " reached its limit";
    case backlog_undecided: return "the solver could not tell whether any run explains " + backlog();
    case backlog_too_large: return "the runs that might explain the trace are too many for the solver";
    case search_unfinished: return unfinished_search(cause);
    case runs_called_off:
      return "interrupted after " + counted(cause.count, "whole run") + ", with no fault so far";
    case every_run_overflowed: return "every run was stopped by a value that needs more than 64 bits";
    case no_run_in_time: return "the time ran out before the first run was done";

    case overflow_at_once: return "the first message needs a value of more than 64 bits, so nothing was run";
    case input_unjudged: return "interrupted before all the events so far were judged";
    case sends_unlogged:
      return "interrupted with " + counted(cause.count, "event") + " not judged: a receive's send is in no log yet";
    case end_not_reached: return "interrupted before the end of the run, with no fault so far";
    case stated: return cause.text;
    case none: break;
  }
  return outcome.ending == Ending::interrupted ? role + " was interrupted" : "";
}

std::string second_attempt(const Protocol& protocol, const Repetition& repetition) {
  if (repetition.first_event) {
    return fmt::format(
        "event {}, where {}, {}", repetition.index, describe(protocol, *repetition.first_event),
        repetition.second_event ? "became: " + describe(protocol, *repetition.second_event) : "did not happen");
  }
  if (result_of(repetition.second) != ResultKind::fail) return "nothing failed";
  return fmt::format("it ended in {}", name_of(repetition.second));
}

}  // namespace

std::string reason_for(const Protocol& protocol, const Outcome& outcome) {
  const std::optional<std::uint64_t>& event = outcome.cause.at_event;
  return (event ? fmt::format("at event {}, ", *event) : "") + clause_for(protocol, outcome);
}

std::string reason_for(const Protocol& protocol, const RunResult& run) {
  std::string reason = reason_for(protocol, run.outcome);
  if (!run.repetition) return reason;
  const Repetition& repetition = *run.repetition;
  if (run.outcome.ending == Ending::timeout) return reason + "; it answered in time when the run was repeated";
  if (!repetition.rank) {
    return fmt::format(
        "a run ended in {} ({}), but with the same moves and fresh programs {}; a program "
        "should depend only on its seed, its messages and 'choose', and keep nothing between runs",
        name_of(repetition.first), reason, second_attempt(protocol, repetition));
  }
  const std::string account =
      fmt::format("a run ended in {} on rank {} ({})", name_of(repetition.first), *repetition.rank, reason);
  if (repetition.second == Ending::interrupted) return account + ", and an interrupt came before it was repeated";
  return fmt::format(
      "{}, but on rank 0 with fresh programs {}; a program should be the same on every host, depend only on its "
      "seed, its messages and 'choose', and keep nothing between runs",
      account, second_attempt(protocol, repetition));
}

}  // namespace parley
