// Builds the data that the page's scripts draw. Users' text reaches the page only inside this JSON.
#include "report/page/page.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "checker/witness.hpp"
#include "protocol/describe.hpp"
#include "report/failure.hpp"
#include "report/listing.hpp"
#include "report/page/assets.hpp"
#include "report/page/graphviz.hpp"
#include "report/page/machine_graph.hpp"
#include "report/page/timeline.hpp"
#include "report/protocol_diagram.hpp"
#include "report/reasons.hpp"
#include "report/violation.hpp"
#include "simulator/verify.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

constexpr std::size_t most_drawn_edges = 400;
constexpr std::size_t most_violations = 12;
constexpr double seconds_for_drawings = 15;

/// Users' text is printable in a report, so every escape in it is one of `Style`'s colours.
std::string without_colours(std::string_view text) {
  std::string plain;
  bool in_escape = false;
  for (const char byte : text) {
    if (!in_escape && byte != '\x1b') plain += byte;
    in_escape = byte == '\x1b' || (in_escape && byte != 'm');
  }
  return plain;
}

JsonObject drawing_json(const Drawing& drawing) {
  return drawing.missing.empty() ? JsonObject().text("svg", drawing.svg)
                                 : JsonObject().text("missing", drawing.missing);
}

Drawing too_large(std::size_t edges) {
  return {.missing = "Too large to draw: " + counted(edges, "transition") + "."};
}

RoleMachines synthesise_all(const Protocol& protocol) {
  const Deadline deadline(seconds_for_drawings);
  RoleMachines machines(protocol.roles.size());
  for (std::size_t role = 0; role < machines.size() && !deadline.passed(); ++role) {
    try {
      machines[role] = synthesise(protocol, static_cast<RoleId>(role));
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::limit) throw;
    }
  }
  return machines;
}

JsonObject machine_json(const Protocol& protocol, const std::optional<Machine>& machine, const Deadline& deadline) {
  if (!machine) return drawing_json({.missing = "This machine is too large to synthesise."});
  std::size_t edges = 0;
  for (const Machine::LocalState& local : machine->states) edges += local.edges.size();
  const Drawing drawing =
      edges > most_drawn_edges ? too_large(edges) : draw_graph(compact_machine_dot(protocol, *machine), deadline);
  return drawing_json(drawing)
      .number("states", machine->states.size())
      .flag("hasBranches", machine->states.back().branch != main_branch);
}

JsonObject protocol_json(const Protocol& protocol) {
  const auto source_json = [](const Source& source) {
    JsonObject json;
    json.text("name", printable(source.name())).number("firstLine", source.line_of(0));
    return json.text("text", printable_lines(source.text()));
  };
  const auto shown_transition = [&](const Transition& transition) {
    JsonObject json;
    if (!transition.is_silent()) json.number("from", transition.sender).number("to", transition.receiver);
    if (transition.times_out()) json.flag("twin", true);
    if (!protocol.shows(transition)) json.flag("hidden", true);
    json.text("text", shortened(describe_guarded(protocol, transition), 400)).number("file", transition.place.file);
    return json.number("line", protocol.sources.line_of(transition.place));
  };
  JsonObject json;
  json.text("title", title_of(protocol)).add("sources", Json::array(protocol.sources.files, source_json));
  json.add("roles",
           Json::array(protocol.roles, [](const std::string& role) { return Json::text(printable(role)); }));
  return json.add("transitions", Json::array(protocol.transitions, shown_transition));
}

JsonObject stuck_json(const Protocol& protocol, const RunResult& failure) {
  const auto wait_json = [](const Wait& wait) {
    JsonObject json;
    json.number("role", wait.role).add("awaited", Json::array(wait.awaited, Json::number));
    return json.add("expected", Json::array(wait.expected, Json::number));
  };
  const auto unread_json = [&](const Unread& unread) {
    JsonObject json;
    json.number("from", unread.from).number("to", unread.to).number("count", unread.count);
    return json.text("text", describe(protocol, unread.head));
  };
  JsonObject json;
  return json.add("waits", Json::array(failure.waits, wait_json))
      .add("unread", Json::array(failure.unread, unread_json));
}

JsonObject shown_failure(const Protocol& protocol, const RunResult& failure) {
  JsonObject json = stuck_json(protocol, failure);
  json.text("kind", name_of(failure.outcome.ending))
      .text("summary", summarise(protocol, failure))
      .text("reason", reason_for(protocol, failure));
  json.add("involved", Json::array(failure.involved, Json::number));
  json.add("due", Json::array(failure.allowed, [](const Allowed& next) { return Json::number(next.transition); }));
  return json.text("stderr", printable_lines(failure.standard_error))
      .text("pending", printable_lines(failure.outcome.cause.unfinished_line));
}

JsonObject shown_violation(const Protocol& protocol, const RoleMachines& machines, const Violation& violation) {
  Trace rightful = protocol.trace_of(violation.assumed);
  if (violation.condition == Condition::receive_coherence)
    rightful.push_back(protocol.event_of(EventKind::send, violation.act));
  rightful.push_back(event_in_doubt(protocol, violation));
  const auto path_json = [](Path path, const std::optional<Step>& last) {
    if (last) path.push_back(*last);
    return Json::array(path, [](const Step& step) { return Json::number(step.transition); });
  };
  JsonObject json;
  json.text("condition", name_of(violation.condition)).number("role", violation.role);
  json.text("fork", where_situations_part(protocol, violation));
  json.text("dutyA", duty_in_first(protocol, violation)).text("dutyB", duty_in_second(protocol, violation));
  json.add("pathA", path_json(violation.assumed, violation.act))
      .add("pathB", path_json(violation.actual, violation.due));
  json.add("runA", timeline_json(protocol, follow_trace(protocol, machines, rightful, 0)));
  return json.add("runB", timeline_json(protocol, follow_trace(protocol, machines, violation.trace, 0)));
}

JsonObject run_json(const Protocol& protocol, const RoleMachines& machines, const RunResult& run) {
  const Timeline timeline = follow_trace(protocol, machines, run.trace, run.trace_start);
  JsonObject json = timeline_json(protocol, timeline);
  if (!run.bytes) return json;
  return json.add("bytes", Json::array(std::span(*run.bytes).last(timeline.entries.size()),
                                       [](const std::string& bytes) { return Json::text(printable(bytes)); }));
}

/// Only for a protocol that is well-formed.
JsonObject results_json(const Protocol& protocol, const PageContent& content) {
  const RoleMachines machines = synthesise_all(protocol);
  const std::span shown(content.violations.data(), std::min(content.violations.size(), most_violations));
  JsonObject json;
  json.number("violationCount", content.violations.size());
  json.add("violations",
           Json::array(shown, [&](const Violation& each) { return shown_violation(protocol, machines, each); }));
  if (const std::optional<RunResult>& run = content.run) {
    if (run->outcome.failed()) json.add("failure", shown_failure(protocol, *run));
    json.add("run", run_json(protocol, machines, *run));
  }
  const auto cause_json = [&](const PageContent::SharedFailure& cause) {
    JsonObject shown;
    shown.number("sessions", cause.sessions).text("place", cause.place).text("lines", cause.lines);
    shown.add("failure", shown_failure(protocol, cause.run));
    return shown.add("run", run_json(protocol, machines, cause.run));
  };
  json.number("causeCount", content.causes.size());
  json.add("causes", Json::array(std::span(content.causes.data(), std::min(content.causes.size(), most_violations)),
                                 cause_json));
  const Deadline deadline(seconds_for_drawings);
  json.add("machines",
           Json::array(machines, [&](const auto& each) { return machine_json(protocol, each, deadline); }));
  if (content.covered) {
    const std::size_t edges = protocol.transitions.size();
    const Drawing graph = edges > most_drawn_edges
                              ? too_large(edges)
                              : draw_graph(protocol_dot(protocol), Deadline(seconds_for_drawings));
    json.add("graph", drawing_json(graph));
    json.add("covered", Json::array(*content.covered, Json::flag));
  }
  return json;
}

}  // namespace

void PageContent::show(const Protocol& checked, const Verdict& verdict, const Advice& help) {
  advice = help;
  if (verdict.failure) run = verdict.failure;
  for (const Violation& violation : verdict.violations) {
    if (violation.has_situations())
      violations.push_back(violation);
    else
      run = perform(checked, violation.trace);
  }
}

std::string page_html(const Report& report, std::string_view command, const PageContent& content) {
  JsonObject data;
  data.text("command", command).text("result", name_of(report.result)).text("text", without_colours(report.text));
  data.text("replay", printable(content.replay));
  if (content.fault.line != 0) {
    data.add("fault", JsonObject().text("file", printable(content.fault.file)).number("line", content.fault.line));
  }
  if (const Advice& advice = content.advice; !advice.lead.empty()) {
    std::string diff = advice.diff;
    std::erase(diff, '\r');
    JsonObject shown;
    shown.text("lead", advice.lead).add("sentences", Json::array(advice.sentences, Json::text));
    data.add("advice", shown.text("diff", printable_lines(diff)));
  }
  if (content.protocol) {
    data.merge(protocol_json(*content.protocol));
    if (content.run || content.covered || exit_code(report.result) < 2)
      data.merge(results_json(*content.protocol, content));
  }

  constexpr std::string_view slot = "{{data}}";
  const std::string_view frame = page_template();
  const std::size_t at = frame.find(slot);
  std::string html(frame.substr(0, at));
  // With no "<" in it, nothing in the data can end its element.
  const Json json = data;
  for (const char byte : json.str()) html += byte == '<' ? "\\u003c" : std::string_view(&byte, 1);
  return html.append(frame.substr(at + slot.size()));
}

}  // namespace parley
