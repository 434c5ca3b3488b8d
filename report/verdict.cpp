#include "report/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "protocol/describe.hpp"
#include "protocol/text/wording.hpp"
#include "report/chart.hpp"
#include "report/listing.hpp"

namespace parley {
namespace {

/// The two paths of a violation, each up to the step that is right after it, and the length of their common start.
struct Fork {
  Path a;
  Path b;
  std::size_t common = 0;

  Fork(const Protocol& protocol, const Violation& violation) : a(violation.assumed), b(violation.actual) {
    a.push_back(violation.act);
    if (violation.due) b.push_back(*violation.due);
    const auto same = [&](const Step& x, const Step& y) {
      return x.transition == y.transition && (!protocol.has_data || x.values == y.values);
    };
    common =
        static_cast<std::size_t>(std::mismatch(a.begin(), a.end(), b.begin(), b.end(), same).first - a.begin());
  }

  [[nodiscard]] bool parts() const { return common < a.size() && common < b.size(); }
  [[nodiscard]] bool only_in_values() const { return parts() && a[common].transition == b[common].transition; }
  [[nodiscard]] TransitionId place() const { return a[std::min(common, a.size() - 1)].transition; }
};

/// Without data the values in a path mean nothing, so the types are shown.
std::string message_of(const Protocol& protocol, const Step& step) {
  return protocol.has_data ? describe(protocol, protocol.event_of(EventKind::send, step).message)
                           : describe_message(protocol, protocol.transitions[step.transition]);
}

std::string sender_of(const Protocol& protocol, const Step& step) {
  return role_name(protocol, protocol.transitions[step.transition].sender);
}

std::string receiver_of(const Protocol& protocol, const Step& step) {
  return role_name(protocol, protocol.transitions[step.transition].receiver);
}

std::string list_path(const Protocol& protocol, const Path& path, std::size_t first, const Style& style) {
  constexpr std::size_t at_each_end = 3;
  Listing listing(protocol, style);
  if (first == path.size()) listing.note("(no further step)");
  for (std::size_t i = first; i < path.size(); ++i) {
    if (i == first + at_each_end && i + at_each_end + 1 < path.size()) {
      listing.note("... " + counted(path.size() - at_each_end - i, "step"));
      i = path.size() - at_each_end;
    }
    const Step& step = path[i];
    listing.add(step.transition, fmt::format("{} -> {}: {}", sender_of(protocol, step), receiver_of(protocol, step),
                                             message_of(protocol, step)));
  }
  return listing.in_full();
}

std::string where_they_part(const Protocol& protocol, const Fork& fork) {
  if (!fork.parts()) return "One is a continuation of the other.";
  const Step& a = fork.a[fork.common];
  const Step& b = fork.b[fork.common];
  const std::string when = fork.common == 0 ? "at the start" : "after " + counted(fork.common, "step");
  const bool by_receiver = receiver_of(protocol, a) != receiver_of(protocol, b);
  const auto choice = [&](const Step& step) {
    return message_of(protocol, step) + (by_receiver ? " to " + receiver_of(protocol, step) : "");
  };
  return fmt::format("They part {}, {}where {} sends either {} or {}.", when,
                     fork.only_in_values() ? "only in values, " : "", sender_of(protocol, a), choice(a), choice(b));
}

std::string path_json(const Protocol& protocol, const Path& path) {
  return json_array(path, [&](const Step& step) {
    return transition_json(protocol, step.transition).raw("values", values_json(step.values)).str();
  });
}

std::string violations_text(const Protocol& protocol, const std::vector<Violation>& violations,
                            const Style& style) {
  constexpr std::size_t most_explained = 3;
  std::string out;
  Listing others(protocol, style);
  for (std::size_t i = 0; i < violations.size(); ++i) {
    const Violation& violation = violations[i];
    if (i >= most_explained) {
      others.add(violation.act.transition,
                 fmt::format("{} ({})", role_name(protocol, violation.role), name_of(violation.condition)));
      continue;
    }
    out += "\n" + explain(protocol, violation, style) + "\n  What goes wrong:\n";
    out += draw_trace(protocol, violation.trace, 0, true, style) + "\n" + advise(protocol, violation, style);
  }
  if (violations.size() > most_explained)
    out += "\nAlso in doubt, and given in full by --json:\n" + others.as_set();
  return out;
}

}  // namespace

std::string where_situations_part(const Protocol& protocol, const Violation& violation) {
  return where_they_part(protocol, Fork(protocol, violation));
}

std::string duty_in_a(const Protocol& protocol, const Violation& violation) {
  const Step& act = violation.act;
  return violation.condition == Condition::receive_coherence
             ? fmt::format("is to receive {} from {}", message_of(protocol, act), sender_of(protocol, act))
             : fmt::format("may send {} to {}", message_of(protocol, act), receiver_of(protocol, act));
}

std::string duty_in_b(const Protocol& protocol, const Violation& violation) {
  if (!violation.due) return "must not send that";
  std::string wait = fmt::format("must first receive {} from {}", message_of(protocol, *violation.due),
                                 sender_of(protocol, *violation.due));
  if (violation.condition != Condition::receive_coherence) return wait;
  return fmt::format("{}, but {} from {} can overtake it", wait, message_of(protocol, violation.act),
                     sender_of(protocol, violation.act));
}

std::string remedy(const Protocol& protocol, const Violation& violation) {
  const Fork fork(protocol, violation);
  const std::string role = role_name(protocol, violation.role);
  const std::string chooser = role_name(protocol, protocol.transitions[fork.place()].sender);
  const std::string tell =
      fmt::format("have {} tell {} {}", chooser == role ? "another role" : chooser, role,
                  fork.only_in_values() ? "the value" : "which branch was taken, with a different message in each");
  switch (violation.condition) {
    case Condition::send_coherence:
      return fmt::format("Before {0} sends, {1}; or allow {0} the same sends in both situations.", role, tell);
    case Condition::no_mixed_choice:
      return fmt::format("Before {0} acts, {1}; or let {0} begin both situations with a receive.", role, tell);
    case Condition::receive_coherence: break;
  }
  return fmt::format(
      "Let {0} send {1} a different message in each situation, or wait in B until it has heard from "
      "{1}; or first {2}.",
      sender_of(protocol, violation.act), role, tell);
}

std::string explain(const Protocol& protocol, const Violation& violation, const Style& style) {
  const Fork fork(protocol, violation);
  const std::string role = role_name(protocol, violation.role);
  std::string out = fmt::format("{}: {} ({})\n", protocol.sources.where(protocol.transitions[fork.place()].place),
                                style.paint(Ink::strong, role + " cannot tell two situations apart"),
                                name_of(violation.condition));
  out += style.paragraph(fmt::format("{} Both look the same to {}.", where_they_part(protocol, fork), role));
  out += "\n" + style.paragraph(fmt::format("In A, {} {}:", role, duty_in_a(protocol, violation)));
  out += list_path(protocol, fork.a, fork.common, style);
  out += style.paragraph(fmt::format("In B, {} {}:", role, duty_in_b(protocol, violation)));
  return out + list_path(protocol, fork.b, fork.common, style);
}

std::string advise(const Protocol& protocol, const Violation& violation, const Style& style) {
  return "  What would help:\n" + style.paragraph(remedy(protocol, violation), 4);
}

std::string violations_json(const Protocol& protocol, const std::vector<Violation>& violations) {
  return json_array(violations, [&](const Violation& violation) {
    const Fork fork(protocol, violation);
    const Place place = protocol.transitions[fork.place()].place;
    JsonObject json;
    json.text("condition", name_of(violation.condition)).text("role", protocol.roles[violation.role]);
    json.text("message", fmt::format("{} cannot tell two situations apart: in A it {}, and in B it {}",
                                     role_name(protocol, violation.role), duty_in_a(protocol, violation),
                                     duty_in_b(protocol, violation)));
    json.text("file", protocol.sources.files[place.file].name()).number("line", protocol.sources.line_of(place));
    json.text("advice", remedy(protocol, violation));
    json.raw("situations", fmt::format("[{},{}]", path_json(protocol, fork.a), path_json(protocol, fork.b)));
    return json.raw("trace", trace_json(protocol, violation.trace)).str();
  });
}

Report verdict_report(const Protocol& protocol, const Verdict& verdict, const Style& style) {
  if (verdict.result == Verdict::Result::unknown) return unknown_report(verdict.open_question, style);
  Report report{verdict.result == Verdict::Result::implementable ? Outcome::implementable
                                                                 : Outcome::not_implementable};
  const std::string summary =
      fmt::format("{} ({}, {}, {})", title_of(protocol), counted(protocol.roles.size(), "role"),
                  counted(protocol.states.size(), "state"), counted(protocol.transitions.size(), "transition"));
  report.text = headline(report.outcome, summary, style) + violations_text(protocol, verdict.violations, style);
  report.fields.raw("violations", violations_json(protocol, verdict.violations));
  return report;
}

}  // namespace parley
