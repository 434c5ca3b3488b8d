// What became of the lines of a log, whichever sessions they belong to.
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "report/sessions.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

constexpr std::size_t damage_in_text = 5;
constexpr std::size_t damage_in_json = 100;

std::string indented(std::string_view lines) {
  std::string text = "    ";
  for (const char byte : lines) text += byte == '\n' ? "\n    " : std::string_view(&byte, 1);
  return text + "\n";
}

std::string quoted_list(std::vector<std::string> names) {
  for (std::string& name : names) name = in_quotes(name);
  return listed(names);
}

/// A span may leave its peer to the others.
std::string event_text(const Protocol& protocol, const Event& event) {
  if (event.peer() != no_role) return describe(protocol, event);
  return fmt::format("{} {}s {}", role_name(protocol, event.actor()), name_of(event.kind),
                     describe(protocol, event.message));
}

}  // namespace

std::string SessionReporter::where(LogLine line) const {
  return fmt::format("{}:{}", printable(summary_.files[line.file]), line.number);
}

std::string SessionReporter::tally_text() const {
  if (summary_.is_of_connections) return "";
  const LineTally& tally = summary_.tally;
  const std::string damaged = tally.damaged > 0 ? grouped(tally.damaged) + " damaged, " : "";
  const std::string read =
      summary_.has_spans ? counted(tally.lines, "span") : counted(tally.lines + tally.damaged, "line");
  return style_.paragraph(fmt::format("Read {}: {}, {}and {} skipped.", read, counted(tally.events, "event"),
                                      summary_.has_spans ? "" : damaged, grouped(tally.skipped)));
}

std::string SessionReporter::damage_text() const {
  const LineTally& tally = summary_.tally;
  if (tally.damaged == 0) return "";
  std::string text = "\n" + style_.paint(Ink::strong, counted(tally.damaged, "damaged line")) +
                     (tally.damaged > damage_in_text ? ", of which the first are:\n" : ":\n");
  for (std::size_t at = 0; at < std::min(tally.first_damaged.size(), damage_in_text); ++at)
    text += indented(tally.first_damaged[at].message);
  return text;
}

void SessionReporter::add_tally_json(JsonObject& json) const {
  if (summary_.is_of_connections) return;
  const LineTally& tally = summary_.tally;
  json.number("lines", tally.lines).number("skipped_lines", tally.skipped).number("damaged_lines", tally.damaged);
  const auto place_json = [&](LogLine line) {
    return JsonObject().text("file", summary_.files[line.file]).number("line", line.number);
  };
  const std::span shown(tally.first_damaged.data(), std::min(tally.first_damaged.size(), damage_in_json));
  if (!shown.empty())
    json.add("damaged", Json::array(shown, [&](const DamagedLine& line) {
               return place_json(line.line).text("message", line.message);
             }));
  if (!options_.explains) return;
  json.add("explained", Json::array(summary_.explained, [&](const Explained& line) {
             JsonObject object = place_json(line.line).text("text", line.text);
             if (line.entry) object.text("entry", options_.map->place_of(options_.map->entries[*line.entry]));
             if (line.event) object.text("session", line.session);
             if (line.event && line.event->peer() != no_role)
               object.add("event", protocol_.table<EventCodec>().event_json(*line.event));
             return line.remark.empty() ? object
                                        : object.text(line.is_damaged ? "damaged" : "skipped", line.remark);
           }));
}

std::string SessionReporter::explanation_of(const Explained& line) const {
  constexpr std::size_t widest = 400;
  std::vector<std::string> parts;
  if (line.entry)
    parts.push_back(
        fmt::format("entry {} ({})", *line.entry + 1, options_.map->place_of(options_.map->entries[*line.entry])));
  if (line.event)
    parts.push_back(event_text(protocol_, *line.event) +
                    (line.session.empty() ? "" : " in session " + in_quotes(line.session)));
  if (!line.remark.empty()) parts.push_back((line.is_damaged ? "damaged: " : "skipped: ") + line.remark);
  const Ink ink = line.is_damaged ? Ink::bad : line.remark.empty() ? Ink::good : Ink::faint;
  return fmt::format("{}: {}\n    {}\n", where(line.line), shortened(printable(line.text), widest),
                     style_.paint(ink, joined(parts, ": ")));
}

std::vector<std::string> SessionReporter::warnings() const {
  const LineTally& tally = summary_.tally;
  std::vector<std::string> warnings;
  // A run that fails is not read to its end.
  const bool is_read = !summary_.only_run || summary_.only_run->run.outcome.passed();
  for (std::size_t entry = 0; entry < tally.matches.size() && is_read; ++entry) {
    if (tally.matches[entry] > 0) continue;
    const LogMap::Entry& unused = options_.map->entries[entry];
    warnings.push_back(fmt::format("{}: this entry never matched: {}", options_.map->place_of(unused),
                                   printable(options_.map->source.line_at(unused.offset))));
  }
  for (std::size_t entry = 0; entry < tally.near_misses.size(); ++entry) {
    const NearMisses& misses = tally.near_misses[entry];
    if (misses.count == 0) continue;
    warnings.push_back(fmt::format("{}: skipped {} that nearly matched this entry; at {}, {}",
                                   options_.map->place_of(options_.map->entries[entry]),
                                   counted(misses.count, "line"), where(misses.first), misses.why));
  }
  if (!tally.strange_services.empty())
    warnings.push_back("skipped the spans of services that are no roles, such as " +
                       quoted_list(tally.strange_services));
  if (!tally.strange_names.empty())
    warnings.push_back("skipped the spans whose names are no messages, such as " +
                       quoted_list(tally.strange_names));
  return warnings;
}

std::optional<std::string> SessionReporter::complaint() const {
  const LineTally& tally = summary_.tally;
  const bool is_live = summary_.stop != SessionSummary::Stop::end;
  if (tally.events > 0 || (tally.lines + tally.damaged == 0 && (is_live || options_.map == nullptr))) return {};
  const std::string all = counted(tally.lines + tally.damaged, summary_.has_spans ? "span" : "line");
  if (tally.damaged > 0) return "the log has no event that can be read\n" + tally.first_damaged.front().message;
  const std::string hint = options_.explains ? "" : "; --explain shows why";
  if (options_.map != nullptr)
    return fmt::format("nothing in the log matches {}, of {}{}", printable(options_.map->source.name()), all, hint);
  return fmt::format("the log has no event of the protocol among its {}; a --map says which are events{}", all,
                     options_.explains ? "" : ", and --explain shows what was read");
}

std::optional<std::string> warning_about_gaps(const Protocol& protocol, const LogMap& map) {
  std::vector<std::string> missing;
  for (const auto& [kind, id] : map.missing_events(protocol)) {
    const Transition& step = protocol.transitions[id];
    missing.push_back(in_quotes(describe_event(protocol, kind, step.sender, step.receiver,
                                               printable(protocol.signatures[step.signature].label))));
  }
  if (missing.empty()) return {};
  return fmt::format("{} has no entry for {}, so a session in which that happens will seem to fail",
                     printable(map.source.name()), listed(missing, "or"));
}

}  // namespace parley
