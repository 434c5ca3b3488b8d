#include "report/failure.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/assertions.hpp"
#include "protocol/describe.hpp"
#include "protocol/event_codec.hpp"
#include "protocol/value_json.hpp"
#include "report/chart.hpp"
#include "report/listing.hpp"
#include "report/reasons.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

namespace parley {
namespace {

std::string section(const std::string& title, const std::string& body) {
  return body.empty() ? "" : "  " + title + ":\n" + body;
}

std::string list_allowed(const Protocol& protocol, const RunResult& failure, const Style& style) {
  Listing listing(protocol, style);
  for (const Allowed& allowed : failure.allowed) {
    const Transition& transition = protocol.transitions[allowed.transition];

    const std::string what =
        allowed.message ? describe(protocol, *allowed.message) : describe_guarded(protocol, transition);
    listing.add(allowed.transition,
                describe_event(protocol, allowed.kind, transition.sender, transition.receiver, what));
  }
  return listing.as_set();
}

std::string list_waits(const Protocol& protocol, const RunResult& failure, const Style& style) {
  Listing listing(protocol, style);
  for (const Wait& wait : failure.waits) {
    const std::string role = role_name(protocol, wait.role);
    for (const TransitionId id : wait.expected) {
      const Transition& transition = protocol.transitions[id];
      listing.add(id, fmt::format("{} waits for {} from {}", role, describe_guarded(protocol, transition),
                                  role_name(protocol, transition.sender)));
    }
    if (!wait.expected.empty()) continue;
    std::vector<std::string> senders;
    senders.reserve(wait.awaited.size());
    for (const RoleId sender : wait.awaited) senders.push_back(role_name(protocol, sender));
    listing.note(role +
                 (senders.empty() ? " has not finished" : " waits for a message from " + listed(senders, "or")));
  }
  return listing.as_set();
}

std::string list_unread(const Protocol& protocol, const RunResult& failure, const Style& style) {
  Listing listing(protocol, style);
  for (const Unread& unread : failure.unread) {
    listing.note(fmt::format("{} from {} to {}{}", describe(protocol, unread.head),
                             role_name(protocol, unread.from), role_name(protocol, unread.to),
                             unread.count > 1 ? fmt::format(", and {} more behind it", unread.count - 1) : ""));
  }
  return listing.as_set();
}

/// The bar keeps a program's words from passing for the report's own.
std::string quoted_output(std::string_view bytes) {
  std::string out;
  while (!bytes.empty()) {
    const std::string_view line = bytes.substr(0, bytes.find('\n'));
    out += "    | " + printable_lines(line) + "\n";
    bytes.remove_prefix(std::min(bytes.size(), line.size() + 1));
  }
  return out;
}

std::string recurrence_text(Recurrence recurrence) {
  std::string count =
      fmt::format("It came back in {} of {}.", recurrence.came_back, counted(recurrence.tries, "repeat"));
  if (recurrence.came_back == recurrence.tries) return count;
  return count + (recurrence.came_back > 0 ? " So it depends on timing."
                                           : " It may depend on timing, or on what earlier runs left in a server, "
                                             "which --reset or --restart would clean.");
}

/// "send refund to Pay or receive paid from Bank", or nothing.
std::string duties(const Protocol& protocol, const RunResult& failure) {
  constexpr std::size_t most = 3;
  constexpr std::size_t widest = 80;
  std::vector<std::string> all;
  for (const Allowed& allowed : failure.allowed) {
    if (all.size() == most && failure.allowed.size() > most + 1) {
      all.push_back("do one of " + counted(failure.allowed.size() - most, "other thing"));
      break;
    }
    const Transition& step = protocol.transitions[allowed.transition];
    const std::string what =
        allowed.message ? describe(protocol, *allowed.message) : describe_guarded(protocol, step);
    all.push_back(fmt::format(
        fmt::runtime(for_kind(allowed.kind, "send {0} to {2}", "receive {0} from {1}", "give up on {1}")),
        shortened(what, widest), role_name(protocol, step.sender), role_name(protocol, step.receiver)));
  }
  return listed(all, "or");
}

std::string what_went_wrong(const Protocol& protocol, const RunResult& failure) {
  const Event& event = failure.trace.back();
  const auto is_with_same_peer = [&](const Allowed& allowed) {
    return protocol.transitions[allowed.transition].involves(event.peer());
  };
  std::string deed =
      fmt::format(fmt::runtime(for_kind(event.kind, "{0} sent {1}", "{0} received {1}", "{0} gave up")),
                  role_name(protocol, event.actor()), describe(protocol, event.message));
  if (event.kind == EventKind::timeout || failure.allowed.empty() ||
      !std::ranges::all_of(failure.allowed, is_with_same_peer))
    deed += for_kind(event.kind, " to ", " from ", " on ") + role_name(protocol, event.peer());
  const Cause& cause = failure.outcome.cause;
  if (cause.kind == Cause::Kind::empty_channel || cause.kind == Cause::Kind::not_on_its_way)
    return deed + ", but no such message was on its way";
  if (cause.kind == Cause::Kind::other_message_is_next)
    return deed + ", but the next message was " + describe(protocol, cause.message) +
           (cause.peer == event.from ? "" : " from " + role_name(protocol, cause.peer));
  if (cause.kind == Cause::Kind::out_of_turn)
    return deed + ", out of turn for the mailbox of " + role_name(protocol, cause.peer);
  if (!failure.allowed.empty()) return deed + ", but had to " + duties(protocol, failure);
  return deed + (cause.kind == Cause::Kind::protocol_has_ended ? ", but the protocol had ended"
                                                               : ", which the protocol does not allow there");
}

}  // namespace

std::string summarise(const Protocol& protocol, const RunResult& failure) {
  const std::string role = failure.outcome.role == no_role ? "a role" : role_name(protocol, failure.outcome.role);
  const std::string after = " after " + counted(failure.index, "event");
  const auto duty = [&](const std::string& subject) {
    return failure.allowed.empty() ? "" : ": " + subject + " had to " + duties(protocol, failure);
  };
  switch (failure.outcome.ending) {
    case Ending::violation:
      return fmt::format("at event {}, {}", failure.index, what_went_wrong(protocol, failure));
    case Ending::assertion:
      return fmt::format("at event {}, the assertion {} fails", failure.index,
                         in_quotes(broken_assertion(protocol, failure.outcome.cause).text));
    case Ending::deadlock: return "deadlock" + after + duty(role);
    case Ending::incomplete: return "the trace is incomplete" + after + duty(role);
    case Ending::stalled: return "the run stalled" + after + duty(role);
    case Ending::early_exit: return role + " stops too early" + after + duty("it");
    case Ending::crash: return role + " crashes" + after;
    case Ending::timeout: return role + " does not answer in time" + after;
    case Ending::bad_output:
      return role + (failure.bytes ? " sends a frame" : " writes a line") + " that cannot be used" + after;
    case Ending::nondeterministic: return role + " does not repeat its own behaviour" + after;
    case Ending::finished:
    case Ending::step_limit:
    case Ending::overflow:
    case Ending::interrupted:
    case Ending::out_of_time:
    case Ending::end_of_input:
    case Ending::limit:
    case Ending::missing: break;
  }
  assert(!"only a failure is summarised");
  return "";
}

std::string draw_failure(const Protocol& protocol, const RunResult& failure, const Style& style) {
  constexpr std::size_t most_rows = 24;
  return draw_trace(protocol, failure.trace, failure.trace_start,
                    failure.outcome.ending == Ending::violation ? Mark::wrong : Mark::none, style, most_rows,
                    failure.bytes ? std::span(*failure.bytes) : std::span<const std::string>());
}

std::string explain(const Protocol& protocol, const RunResult& failure, const Style& style) {
  Listing involved(protocol, style);
  for (const TransitionId id : failure.involved) involved.add(id);
  const std::string reason = reason_for(protocol, failure);
  std::string out = reason.empty() ? "" : style.paragraph("Why: " + reason + ".");
  out += involved.as_set();
  out += section(failure.outcome.ending == Ending::violation ? "Allowed there" : "Still due",
                 list_allowed(protocol, failure, style));
  if (failure.outcome.ending == Ending::violation && !(failure.waits.empty() && failure.unread.empty())) {
    out += style.paragraph("Left to go on, the run ends in a deadlock.");
  }
  out += section("Waiting", list_waits(protocol, failure, style));
  out += section("Unread", list_unread(protocol, failure, style));
  if (!failure.bytes) return out + program_output(failure.outcome.cause.unfinished_line, failure.standard_error);
  out += section("It sent", quoted_output(failure.outcome.cause.unfinished_line));
  out += section("It printed", quoted_output(failure.standard_error));
  return failure.recurrence ? out + style.paragraph(recurrence_text(*failure.recurrence)) : out;
}

std::string program_output(std::string_view unfinished_line, std::string_view standard_error) {
  return section("Its output after the last whole line", quoted_output(unfinished_line)) +
         section("Its standard error", quoted_output(standard_error));
}

JsonObject failure_json(const Protocol& protocol, const RunResult& failure) {
  const auto role_json = [&](RoleId role) { return Json::text(protocol.roles[role]); };
  const auto allowed_json = [&](const Allowed& allowed) {
    JsonObject json;
    json.text("event", name_of(allowed.kind));
    json.merge(transition_json(protocol, allowed.transition));
    if (allowed.message) json.add("values", json_of(allowed.message->values()));
    return json;
  };
  const auto wait_json = [&](const Wait& wait) {
    JsonObject json;
    json.add("role", role_json(wait.role)).add("from", roles_json(protocol, wait.awaited));
    return json.add("expected", transitions_json(protocol, wait.expected));
  };
  const auto unread_json = [&](const Unread& unread) {
    JsonObject json;
    json.add("from", role_json(unread.from)).add("to", role_json(unread.to));
    json.text("label", protocol.signature_of(unread.head).label).add("values", json_of(unread.head.values()));
    return json.number("count", unread.count);
  };
  JsonObject json;
  json.text("kind", name_of(failure.outcome.ending));
  if (failure.outcome.role != no_role) json.add("role", role_json(failure.outcome.role));
  json.number("index", failure.index);
  const std::string reason = reason_for(protocol, failure);
  json.text("message", reason.empty() ? summarise(protocol, failure) : reason);
  json.add("allowed", Json::array(failure.allowed, allowed_json));
  if (!failure.waits.empty()) json.add("waits", Json::array(failure.waits, wait_json));
  if (!failure.unread.empty()) json.add("unread", Json::array(failure.unread, unread_json));
  if (!failure.standard_error.empty()) json.text("stderr", failure.standard_error);
  if (!failure.outcome.cause.unfinished_line.empty()) json.text("pending", failure.outcome.cause.unfinished_line);
  if (failure.trace_start != 0) json.number("trace_start", failure.trace_start);
  if (const std::optional<Recurrence>& recurrence = failure.recurrence)
    json.add("recurrence",
             JsonObject().number("came_back", recurrence->came_back).number("tries", recurrence->tries));
  if (!failure.bytes) return json.add("trace", trace_json(protocol, failure.trace));
  return json.add(
      "trace", Json::array(failure.trace, [&](const Event& event) {
        JsonObject object = protocol.table<EventCodec>().event_json(event);
        const std::string& bytes = (*failure.bytes)[static_cast<std::size_t>(&event - failure.trace.data())];
        return bytes.empty() ? object : object.text(event.kind == EventKind::send ? "bytes" : "remark", bytes);
      }));
}

Report failure_report(const Protocol& protocol, const RunResult& failure, std::string_view context,
                      const Style& style) {
  Report report{ResultKind::fail, headline(ResultKind::fail, summarise(protocol, failure).append(context), style)};
  if (!failure.trace.empty()) report.text += "\n" + draw_failure(protocol, failure, style);
  report.text += "\n" + explain(protocol, failure, style);
  report.fields.add("failure", failure_json(protocol, failure));
  return report;
}

}  // namespace parley
