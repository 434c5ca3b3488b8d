#include "report/repair.hpp"

#include "base/deadline.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "report/failure.hpp"
#include "report/flaw.hpp"
#include "report/listing.hpp"
#include "report/verdict.hpp"
#include "report/violation.hpp"
#include "simulator/verify.hpp"

#include <fmt/format.h>

namespace parley {
namespace {

std::string what_is_told(const AddedMessage& added) {
  const std::string subject = added.meaning.subject.empty() ? "its message" : printable(added.meaning.subject);
  const std::string role = added.meaning.role == added.meaning.teller ? "it" : printable(added.meaning.role);
  switch (added.meaning.kind) {
    case Meaning::Kind::value: return "the value of " + subject;
    case Meaning::Kind::chose:
      return fmt::format("that {} chose to send {} to {}", role, subject, printable(added.meaning.peer));
    case Meaning::Kind::gave_up: return fmt::format("that {} gave up on {}", role, subject);
    case Meaning::Kind::got: return fmt::format("that {} got {}", role, subject);
    case Meaning::Kind::sent: return fmt::format("that {} has sent {}", role, subject);
    case Meaning::Kind::ready: return "that it is ready for " + subject;
    case Meaning::Kind::before: return fmt::format("that {} is next", subject);
    case Meaning::Kind::finished: break;
  }
  return "that the run is over";
}

std::string who_learns_what(const AddedMessage& added) {
  return fmt::format("{} tells {} {}", printable(added.meaning.teller), printable(added.meaning.hearer),
                     what_is_told(added));
}

std::string sentence_for(const AddedMessage& added) {
  std::string told = fmt::format("With {}, {}.", printable(added.label), who_learns_what(added));
  if (!added.otherwise) return told;
  const auto& [protocol, violation] = *added.otherwise;
  if (violation.has_situations() || violation.condition == Condition::mailbox_race)
    return fmt::format("{} Without it, {}.", told, summarise(protocol, violation));
  return fmt::format("{} Without it, a run goes wrong: {}.", told,
                     summarise(protocol, perform(protocol, violation.trace)));
}

std::vector<std::string> sentences_for(const Repair& repair) {
  std::vector<std::string> sentences;
  sentences.reserve(repair.added.size());
  for (const AddedMessage& added : repair.added)
    sentences.push_back(fmt::format("Line {}: {}", added.line, sentence_for(added)));
  return sentences;
}

JsonObject repair_json(const Repair& repair) {
  const auto added_json = [](const AddedMessage& added) {
    JsonObject json;
    json.text("sender", added.sender).text("receiver", added.receiver).text("label", added.label);
    if (added.meaning.kind == Meaning::Kind::value) json.text("value", added.meaning.subject);
    json.number("line", added.line).flag("in_loop", added.is_in_a_loop).flag("new_channel", added.opens_a_channel);
    return json.text("message", sentence_for(added));
  };
  return JsonObject().add("added", Json::array(repair.added, added_json)).text("diff", repair.revision.diff);
}

/// `patch` can use it, unless the file has control characters.
std::string painted_diff(std::string_view diff, std::string_view indent, const Style& style) {
  std::string out;
  for (std::size_t end = 0; !diff.empty(); diff.remove_prefix(end + 1)) {
    end = diff.find('\n');
    const bool has_return = end > 0 && diff[end - 1] == '\r';
    const std::string line = printable_lines(diff.substr(0, end - (has_return ? 1 : 0)));
    out.append(indent).append(line.starts_with('+')   ? style.paint(Ink::good, line)
                              : line.starts_with('-') ? style.paint(Ink::bad, line)
                              : line.starts_with('@') ? style.paint(Ink::faint, line)
                                                      : line);
    out += has_return && indent.empty() ? "\r\n" : "\n";
  }
  return out;
}

std::string repair_text(const Repair& repair, std::string_view margin, const Style& style) {
  std::string text;
  for (const std::string& sentence : sentences_for(repair)) text += style.paragraph(sentence);
  if (std::ranges::any_of(repair.added, &AddedMessage::names_a_member))
    text +=
        style.paragraph("This names members of a family by their numbers, so other sizes may need another repair.");
  return text + "\n" + painted_diff(repair.revision.diff, margin, style);
}

Report repaired_report(const Protocol& protocol, const RepairResult& found, const RepairSettings& settings,
                       const Style& style) {
  const Repair& best = found.repairs.front();
  const std::string size = found.is_minimal()
                               ? std::string("and no fewer will do") +
                                     (settings.only_existing_channels ? " on the existing channels" : "")
                               : fmt::format("perhaps not the fewest: at least {} needed",
                                             found.least_size == 1 ? "1 is" : grouped(found.least_size) + " are");
  Report report{ResultKind::repaired};
  report.text = headline(report.result,
                         fmt::format("{} is implementable with {}, {}", title_of(protocol),
                                     counted(best.added.size(), "more message"), size),
                         style) +
                repair_text(best, "", style);
  // Their margin keeps `patch` from applying the others too.
  const std::span others = std::span(found.repairs).subspan(1);
  for (std::size_t i = 0; i < others.size(); ++i) {
    report.text += "\n" +
                   style.paint(Ink::strong, fmt::format("Alternative {}, with {}:", i + 1,
                                                        counted(others[i].added.size(), "more message"))) +
                   "\n" + repair_text(others[i], /*margin=*/"  | ", style);
  }
  if (others.size() < settings.alternatives)
    report.text += fmt::format("\nNo {} was found.\n", others.empty() ? "alternative" : "further alternative");
  report.fields.merge(repair_json(best)).flag("minimal", found.is_minimal());
  if (settings.alternatives > 0) report.fields.add("alternatives", Json::array(others, repair_json));
  return report;
}

std::string why_not_repaired(const Protocol& protocol, const RepairResult& found, const RepairSettings& settings) {
  const std::string which = fmt::format("repair of {}{}", title_of(protocol),
                                        settings.only_existing_channels ? " on its existing channels" : "");
  switch (found.kind) {
    case RepairResult::Kind::out_of_reach:
      return fmt::format(
          "there is no {}: {} has to be told something, and no chain of channels leads to it from a role that "
          "knows",
          which, role_name(protocol, found.role));
    case RepairResult::Kind::exhausted:
      return fmt::format("there is no {}: each message that might help leads to a fault that none mends", which);
    case RepairResult::Kind::nothing_left:
      return fmt::format(
          "no {} was found: no message that can be written between the statements of this file helps", which);
    case RepairResult::Kind::unprovable:
      return fmt::format("no {} can be checked: on this network 'par' and 'try' can be proved only without guards",
                         which);
    case RepairResult::Kind::too_large:
      return fmt::format("no {} was found: it is too large to search in that time; try a longer --timeout", which);
    case RepairResult::Kind::repaired:
    case RepairResult::Kind::out_of_time: break;
  }
  return fmt::format("no {} was found before the search reached its limit; any has at least {}", which,
                     counted(found.least_size, "message"));
}

}  // namespace

RepairAttempt::RepairAttempt(const Protocol& protocol, const RepairSettings& settings)
    : protocol_(protocol), settings_(settings) {
  const Deadline deadline(settings.seconds.value_or(default_check_seconds));
  verdict = unless_ill_formed(protocol, verify(protocol, deadline.seconds_left()));
  if (settings_.seconds) settings_.seconds = deadline.seconds_left();
  if (!verdict.violations.empty()) found = find_repair(protocol, verdict, settings_);
}

const std::string& RepairAttempt::file() const {
  return found.repairs.empty() ? protocol_.sources.files.front().stored() : found.repairs.front().revision.bytes;
}

Report RepairAttempt::report(const Style& style) const {
  const Protocol& protocol = protocol_;
  if (!found.repairs.empty()) return repaired_report(protocol, found, settings_, style);
  Report report{verdict.result()};
  if (verdict.violations.empty() && report.result != ResultKind::implementable) {
    report = verdict_report(protocol, verdict, {}, style);
    if (verdict.failure)
      report.text += "  There is no repair: added messages keep the old runs, and so this one.\n";
  } else if (verdict.violations.empty()) {
    report.text = headline(report.result, title_of(protocol) + " needs no repair", style);
    report.fields.text("diff", "");
  } else {
    const std::string why = why_not_repaired(protocol, found, settings_);
    const bool is_proved =
        found.kind == RepairResult::Kind::out_of_reach || found.kind == RepairResult::Kind::exhausted;
    if (!is_proved) report.result = ResultKind::unknown;
    report.text = headline(report.result, why, style) + "  'parley check' shows what goes wrong.\n";
    report.fields.text("message", why).add("violations", violations_json(protocol, verdict.violations, why));
  }
  report.fields.add("added", Json::array(std::span<const int>(), Json::integer))
      .flag("minimal", report.result == ResultKind::implementable);
  return report;
}

Advice::Advice(const Protocol& protocol, const Verdict& verdict, double seconds) {
  if (verdict.violations.empty()) return;
  const std::string command = protocol.network.kind == Network::Kind::fifo
                                  ? "parley repair"
                                  : "parley repair --network " + name_of(protocol.network.kind);
  lead = summary = fmt::format("'{}' searches for messages to add.", command);
  if (seconds <= 0) return;
  const RepairResult found = find_repair(protocol, verdict, {.seconds = seconds});
  if (found.repairs.empty()) {
    constexpr double share_for_fifo = 0.25;
    const bool works_on_fifo =
        protocol.network.kind != Network::Kind::fifo &&
        verify(protocol.on({}), share_for_fifo * seconds).result() == ResultKind::implementable;
    const std::string rest =
        found.kind == RepairResult::Kind::out_of_time || found.kind == RepairResult::Kind::too_large
            ? fmt::format("No repair was found within {:g} s. '{}' searches for longer.", seconds, command)
            : fmt::format("No repair was found, and '{}' says why.", command);
    lead = summary = (works_on_fifo ? "The protocol is implementable on the fifo network, where each sender's "
                                      "messages stay in order and a role can put aside what comes early. "
                                    : "") +
                     rest;
    return;
  }
  const Repair& repair = found.repairs.front();
  lead = fmt::format("With {} the protocol is implementable{}. '{} --output FILE' writes it.",
                     counted(repair.added.size(), "more message"),
                     found.is_minimal() ? "" : ", though fewer may do", command);
  sentences = sentences_for(repair);
  std::vector<std::string> clauses;
  clauses.reserve(repair.added.size());
  for (const AddedMessage& added : repair.added)
    clauses.push_back(fmt::format("{} (line {})", who_learns_what(added), added.line));
  summary = "The protocol is implementable if " + listed(clauses) + ".";
  diff = repair.revision.diff;
  json = repair_json(repair).flag("minimal", found.is_minimal());
}

std::string Advice::text(const Style& style) const {
  constexpr std::size_t most_shown = 8;
  constexpr std::size_t indent = 4;
  if (lead.empty()) return "";
  std::string out = "  What would help:\n" + style.paragraph(lead, indent);
  if (sentences.empty() || sentences.size() > most_shown) return out;
  for (const std::string& sentence : sentences) out += style.paragraph(sentence, indent);
  return out + "\n" + painted_diff(diff, std::string(indent, ' '), style);
}

void Advice::add_to(JsonObject& fields) const {
  if (json) fields.add("repair", *json);
}

}  // namespace parley
