#include "report/violation.hpp"

#include "base/text/wording.hpp"
#include "checker/divergence.hpp"
#include "protocol/describe.hpp"
#include "report/listing.hpp"

#include <fmt/format.h>

namespace parley {
namespace {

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
    const bool is_lost = protocol.transitions[step.transition].times_out();
    listing.add(step.transition, fmt::format("{} -> {}: {}{}", sender_of(protocol, step),
                                             receiver_of(protocol, step), message_of(protocol, step),
                                             is_lost ? " (" + receiver_of(protocol, step) + " gives up)" : ""));
  }
  return listing.in_full();
}

/// The same message is taken in one situation and given up on in the other.
bool part_at_a_timeout(const Protocol& protocol, const Divergence& divergence) {
  if (!divergence.parts()) return false;
  const Transition& a = protocol.transitions[divergence.assumed[divergence.common].transition];
  const Transition& b = protocol.transitions[divergence.actual[divergence.common].transition];
  return a.action == b.action && a.kind != b.kind;
}

bool gives_up(const Protocol& protocol, const Violation& violation) {
  return protocol.transitions[violation.act.transition].kind_for(violation.role) == EventKind::timeout;
}

/// The message that is due and the one that is taken for it have one channel.
bool overtakes_on_one_channel(const Protocol& protocol, const Violation& violation) {
  return violation.condition == Condition::receive_coherence &&
         protocol.transitions[violation.act.transition].sender ==
             protocol.transitions[violation.due->transition].sender;
}

/// And the role is in one situation only.
bool is_a_plain_swap(const Protocol& protocol, const Violation& violation) {
  const auto are_same = [](const Step& a, const Step& b) {
    return a.transition == b.transition && a.values == b.values;
  };
  return overtakes_on_one_channel(protocol, violation) && violation.act.transition == violation.due->transition &&
         std::ranges::equal(violation.assumed, violation.actual, are_same);
}

std::string where_they_part(const Protocol& protocol, const Divergence& divergence) {
  if (!divergence.parts())
    return divergence.assumed.size() == divergence.actual.size() ? "They differ only in which message comes first."
                                                                 : "One is a continuation of the other.";
  const Step& a = divergence.assumed[divergence.common];
  const Step& b = divergence.actual[divergence.common];
  const std::string when = divergence.common == 0 ? "at the start" : "after " + counted(divergence.common, "step");
  if (part_at_a_timeout(protocol, divergence))
    return fmt::format("They part {}, where {} either takes {} from {} or gives up on it.", when,
                       receiver_of(protocol, a), message_of(protocol, a), sender_of(protocol, a));
  const bool by_receiver = receiver_of(protocol, a) != receiver_of(protocol, b);
  const auto choice = [&](const Step& step) {
    return message_of(protocol, step) + (by_receiver ? " to " + receiver_of(protocol, step) : "");
  };
  return fmt::format("They part {}, {}where {} sends either {} or {}.", when,
                     divergence.only_in_values() ? "only in values, " : "", sender_of(protocol, a), choice(a),
                     choice(b));
}

}  // namespace

std::string where_situations_part(const Protocol& protocol, const Violation& violation) {
  return where_they_part(protocol, Divergence(protocol, violation));
}

std::string duty_in_first(const Protocol& protocol, const Violation& violation) {
  const Step& act = violation.act;
  if (gives_up(protocol, violation)) return "may give up on " + sender_of(protocol, act);
  return violation.condition == Condition::receive_coherence
             ? fmt::format("is to receive {} from {}", message_of(protocol, act), sender_of(protocol, act))
             : fmt::format("may send {} to {}", message_of(protocol, act), receiver_of(protocol, act));
}

std::string duty_in_second(const Protocol& protocol, const Violation& violation) {
  if (!violation.due) return gives_up(protocol, violation) ? "must not" : "must not send that";
  std::string wait = fmt::format("must first receive {} from {}", message_of(protocol, *violation.due),
                                 sender_of(protocol, *violation.due));
  if (violation.condition != Condition::receive_coherence) return wait;
  if (message_of(protocol, violation.act) == message_of(protocol, *violation.due) &&
      overtakes_on_one_channel(protocol, violation))
    return wait + ", but a later one with other values can overtake it";
  return fmt::format("{}, but {} from {} can overtake it", wait, message_of(protocol, violation.act),
                     sender_of(protocol, violation.act));
}

std::string summarise(const Protocol& protocol, const Violation& violation) {
  if (violation.condition == Condition::mailbox_race)
    return fmt::format("{} must take {} from {} first, but {} from {} can get into its mailbox before that",
                       role_name(protocol, violation.role), message_of(protocol, *violation.due),
                       sender_of(protocol, *violation.due), message_of(protocol, violation.act),
                       sender_of(protocol, violation.act));
  if (is_a_plain_swap(protocol, violation))
    return role_name(protocol, violation.role) + " " + duty_in_second(protocol, violation);
  return fmt::format("{} cannot tell two situations apart: in the first it {}, and in the second it {}",
                     role_name(protocol, violation.role), duty_in_first(protocol, violation),
                     duty_in_second(protocol, violation));
}

std::string explain(const Protocol& protocol, const Violation& violation, const Style& style) {
  if (violation.condition == Condition::mailbox_race) {
    Listing listing(protocol, style);
    for (const Step& step : {*violation.due, violation.act}) listing.add(step.transition);
    return fmt::format("{}: {} ({})\n",
                       protocol.sources.where(protocol.transitions[violation.act.transition].place),
                       style.paint(Ink::strong,
                                   "two messages race for the mailbox of " + role_name(protocol, violation.role)),
                       name_of(violation.condition)) +
           style.paragraph(summarise(protocol, violation) + ":") + listing.in_full();
  }
  if (!violation.has_situations()) {
    const char* fault =
        violation.condition == Condition::deadlock ? "The roles can get stuck" : "The roles can leave the protocol";
    return fmt::format("{} ({})\n", style.paint(Ink::strong, fault), name_of(violation.condition)) +
           style.paragraph(
               "Each does only what its own events allow, and a search of their runs has found this one.");
  }
  const Divergence divergence(protocol, violation);
  const std::string role = role_name(protocol, violation.role);
  if (is_a_plain_swap(protocol, violation)) {
    return fmt::format("{}: {} ({})\n", protocol.sources.where(protocol.transitions[divergence.transition()].place),
                       style.paint(Ink::strong, role + " cannot tell which message is next"),
                       name_of(violation.condition)) +
           style.paragraph(summarise(protocol, violation) + ".");
  }
  std::string out = fmt::format(
      "{}: {} ({})\n", protocol.sources.where(protocol.transitions[divergence.transition()].place),
      style.paint(Ink::strong, role + " cannot tell two situations apart"), name_of(violation.condition));
  out += style.paragraph(fmt::format("{} Both look the same to {}.", where_they_part(protocol, divergence), role));
  out += "\n" + style.paragraph(fmt::format("In the first, {} {}:", role, duty_in_first(protocol, violation)));
  out += list_path(protocol, divergence.assumed, divergence.common, style);
  out += style.paragraph(fmt::format("In the second, {} {}:", role, duty_in_second(protocol, violation)));
  return out + list_path(protocol, divergence.actual, divergence.common, style);
}

}  // namespace parley
