#include "report/failure.hpp"

#include <fmt/core.h>

#include "protocol/describe.hpp"
#include "protocol/text/unicode.hpp"
#include "protocol/text/wording.hpp"
#include "report/chart.hpp"
#include "report/listing.hpp"

namespace parley {
namespace {

std::string section(const std::string& title, const std::string& body) {
  return body.empty() ? "" : "  " + title + ":\n" + body;
}

std::string list_allowed(const Protocol& protocol, const Failure& failure, const Style& style) {
  Listing listing(protocol, style);
  for (const Allowed& allowed : failure.allowed) {
    const Transition& transition = protocol.transitions[allowed.transition];
    const std::string from = role_name(protocol, transition.sender);
    const std::string to = role_name(protocol, transition.receiver);
    const std::string what =
        allowed.message ? describe(protocol, *allowed.message) : describe_guarded(protocol, transition);
    listing.add(allowed.transition, allowed.kind == EventKind::send
                                        ? fmt::format("{} sends {} to {}", from, what, to)
                                        : fmt::format("{} receives {} from {}", to, what, from));
  }
  return listing.as_set();
}

std::string list_waits(const Protocol& protocol, const Failure& failure, const Style& style) {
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

std::string list_unread(const Protocol& protocol, const Failure& failure, const Style& style) {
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

}  // namespace

std::string summarise(const Protocol& protocol, const Failure& failure) {
  const std::string role = failure.role == no_role ? "a role" : role_name(protocol, failure.role);
  const std::string after = " after " + counted(failure.index, "event");
  switch (failure.kind) {
    case FailureKind::violation: return fmt::format("{} breaks the protocol at event {}", role, failure.index);
    case FailureKind::deadlock: return "deadlock" + after;
    case FailureKind::incomplete: return "the trace is incomplete" + after;
    case FailureKind::early_exit: return role + " stops too early" + after;
    case FailureKind::crash: return role + " crashes" + after;
    case FailureKind::timeout: return role + " does not answer in time" + after;
    case FailureKind::bad_output: return role + " writes a line that cannot be used" + after;
    case FailureKind::nondeterministic: break;
  }
  return role + " does not repeat its own behaviour" + after;
}

std::string draw_failure(const Protocol& protocol, const Failure& failure, const Style& style) {
  return draw_trace(protocol, failure.trace, failure.trace_start, failure.kind == FailureKind::violation, style);
}

std::string explain(const Protocol& protocol, const Failure& failure, const Style& style) {
  Listing involved(protocol, style);
  for (const TransitionId id : failure.involved) involved.add(id);
  std::string out = failure.reason.empty() ? "" : style.paragraph("Why: " + failure.reason + ".");
  out += involved.as_set();
  out += section(failure.kind == FailureKind::violation ? "Allowed there" : "Still due",
                 list_allowed(protocol, failure, style));
  if (failure.kind == FailureKind::violation && !(failure.waits.empty() && failure.unread.empty())) {
    out += style.paragraph("Left to go on, the run ends in a deadlock.");
  }
  out += section("Waiting", list_waits(protocol, failure, style));
  out += section("Unread", list_unread(protocol, failure, style));
  return out + program_output(failure.pending, failure.standard_error);
}

std::string program_output(std::string_view pending, std::string_view standard_error) {
  return section("Its output after the last whole line", quoted_output(pending)) +
         section("Its standard error", quoted_output(standard_error));
}

std::string failure_json(const Protocol& protocol, const Failure& failure) {
  const auto role_json = [&](RoleId role) { return json_quoted(protocol.roles[role]); };
  const auto allowed_json = [&](const Allowed& allowed) {
    JsonObject json;
    json.text("event", allowed.kind == EventKind::send ? "send" : "receive");
    json.merge(transition_json(protocol, allowed.transition));
    if (allowed.message) json.raw("values", values_json(allowed.message->values()));
    return json.str();
  };
  const auto wait_json = [&](const Wait& wait) {
    JsonObject json;
    json.raw("role", role_json(wait.role)).raw("from", json_array(wait.awaited, role_json));
    return json.raw("expected", transitions_json(protocol, wait.expected)).str();
  };
  const auto unread_json = [&](const Unread& unread) {
    JsonObject json;
    json.raw("from", role_json(unread.from)).raw("to", role_json(unread.to));
    json.text("label", protocol.signature_of(unread.head).label).raw("values", values_json(unread.head.values()));
    return json.number("count", unread.count).str();
  };
  JsonObject json;
  json.text("kind", name_of(failure.kind));
  if (failure.role != no_role) json.raw("role", role_json(failure.role));
  json.number("index", failure.index);
  json.text("message", failure.reason.empty() ? summarise(protocol, failure) : failure.reason);
  json.raw("allowed", json_array(failure.allowed, allowed_json));
  if (!failure.waits.empty()) json.raw("waits", json_array(failure.waits, wait_json));
  if (!failure.unread.empty()) json.raw("unread", json_array(failure.unread, unread_json));
  if (!failure.standard_error.empty()) json.text("stderr", failure.standard_error);
  if (!failure.pending.empty()) json.text("pending", failure.pending);
  if (failure.trace_start != 0) json.number("trace_start", failure.trace_start);
  return json.raw("trace", trace_json(protocol, failure.trace)).str();
}

Report failure_report(const Protocol& protocol, const Failure& failure, std::string_view context,
                      const Style& style) {
  Report report{Outcome::fail, headline(Outcome::fail, summarise(protocol, failure).append(context), style)};
  if (!failure.trace.empty()) report.text += "\n" + draw_failure(protocol, failure, style);
  report.text += "\n" + explain(protocol, failure, style);
  report.fields.raw("failure", failure_json(protocol, failure));
  return report;
}

}  // namespace parley
