#include "report/verdict.hpp"

#include "base/sorted.hpp"
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "checker/divergence.hpp"
#include "protocol/describe.hpp"
#include "protocol/value_json.hpp"
#include "report/chart.hpp"
#include "report/failure.hpp"
#include "report/listing.hpp"
#include "report/violation.hpp"
#include "simulator/verify.hpp"

#include <fmt/format.h>

#include <cassert>

namespace parley {

namespace {

Json path_json(const Protocol& protocol, const Path& path) {
  return Json::array(path, [&](const Step& step) {
    return transition_json(protocol, step.transition).add("values", json_of(step.values));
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
    out += draw_trace(protocol, violation.trace, 0,
                      violation.condition == Condition::deadlock ? Mark::none : Mark::wrong, style);
    if (!violation.has_situations() && violation.condition != Condition::mailbox_race)
      out += "\n" + explain(protocol, perform(protocol, violation.trace), style);
  }
  if (violations.size() > most_explained)
    out += "\nAlso in doubt, and given in full by --json:\n" + others.as_set();
  return out;
}

std::string whether_well_formed(const Protocol& protocol, const std::vector<StateId>& states) {
  std::vector<std::string> places;
  for (const StateId state : states) {
    const std::span<const Transition> leaving = protocol.leaving(state);
    std::string place =
        protocol.sources.where(leaving.empty() ? protocol.states[state].place : leaving.front().place);
    if (!contains(places, place)) places.push_back(std::move(place));
  }
  return "whether the protocol is well-formed at " + listed(places);
}

std::string clause_for(const Protocol& protocol, const Question& question) {
  switch (question.kind) {
    case Question::Kind::well_formedness: return whether_well_formed(protocol, question.states);
    case Question::Kind::condition:
      return fmt::format("whether {} holds for {}", name_of(question.condition),
                         role_name(protocol, question.role));
    case Question::Kind::availability:
      return fmt::format("whether a message from {} can reach {} too early", role_name(protocol, question.sender),
                         role_name(protocol, question.role));
    case Question::Kind::assertions: return "whether the assertions always hold";
    case Question::Kind::branches:
      return fmt::format("whether {} always knows enough about where it is", role_name(protocol, question.role));
    case Question::Kind::shared_channel:
      return fmt::format("whether the branches that share the channel from {} to {} can block each other",
                         role_name(protocol, question.sender), role_name(protocol, question.role));
    case Question::Kind::network: return "whether the roles keep to the protocol" + describe_network(protocol);
    case Question::Kind::confusable_states:
    case Question::Kind::none: break;
  }
  return "";
}

std::string stopped_by(const std::string& obstacle, const Protocol& protocol, const Question& question) {
  if (question.kind == Question::Kind::none) return obstacle + " before the first question";
  if (question.kind != Question::Kind::confusable_states)
    return obstacle + " while deciding " + clause_for(protocol, question);
  return fmt::format("{} while looking for states that {} cannot tell apart", obstacle,
                     role_name(protocol, question.role));
}

}  // namespace

std::string describe(const Protocol& protocol, const OpenQuestion& open) {
  const auto stopped = [&](const std::string& obstacle) { return stopped_by(obstacle, protocol, open.question); };
  const auto left = [&](const char* obstacle) {
    return "it is open " + clause_for(protocol, open.question) + ": " + obstacle;
  };
  switch (open.obstacle) {
    case Obstacle::out_of_time: return stopped("the time ran out");
    case Obstacle::work_limit: return stopped("the limit on the search was reached");
    case Obstacle::solver_not_started: return stopped("no solver process could be started (" + open.detail + ")");
    case Obstacle::solver_died: return stopped("the solver's process died");
    case Obstacle::solver_error: return stopped("the solver failed (" + open.detail + ")");
    case Obstacle::counterexample_too_large:
      return left("the only counterexamples found are too long to run or need more than 64 bits");
    case Obstacle::too_many_blocked_sets: return left("too many sets of roles can be blocked");
    case Obstacle::unseen_loop_may_not_end:
      return left("the solver could not tell whether a loop that the role does not see comes to an end");
    case Obstacle::no_run_went_wrong:
      if (open.question.kind == Question::Kind::network && protocol.has_data)
        return left(
            "no run that was tried went wrong, but on this network 'par' and 'try' can be proved only without "
            "guards");
      return left("there is no proof, and no run that was tried went wrong");
    case Obstacle::no_proof_or_counterexample: break;
  }
  return left("the solver found neither a proof nor a counterexample");
}

Json violations_json(const Protocol& protocol, const std::vector<Violation>& violations,
                     const std::string& advice) {
  return Json::array(violations, [&](const Violation& violation) {
    JsonObject json;
    json.text("condition", name_of(violation.condition)).text("role", protocol.roles[violation.role]);
    if (violation.condition == Condition::mailbox_race) {
      const Place place = protocol.transitions[violation.act.transition].place;
      json.text("message", summarise(protocol, violation))
          .text("file", protocol.sources.files[place.file].name())
          .number("line", protocol.sources.line_of(place));
      return json.text("advice", advice).add("trace", trace_json(protocol, violation.trace));
    }
    if (!violation.has_situations()) {
      json.text("message", summarise(protocol, perform(protocol, violation.trace))).text("advice", advice);
      return json.add("trace", trace_json(protocol, violation.trace));
    }
    const Divergence divergence(protocol, violation);
    const Place place = protocol.transitions[divergence.transition()].place;
    json.text("message", summarise(protocol, violation));
    json.text("file", protocol.sources.files[place.file].name()).number("line", protocol.sources.line_of(place));
    json.text("advice", advice);
    json.add("situations", Json::array(std::array{&divergence.assumed, &divergence.actual},
                                       [&](const Path* path) { return path_json(protocol, *path); }));
    return json.add("trace", trace_json(protocol, violation.trace));
  });
}

Report networks_report(const std::vector<Protocol>& protocols, const std::vector<Verdict>& verdicts,
                       const std::vector<Advice>& advice, const Style& style) {
  Report all{ResultKind::implementable};
  std::string details;
  std::vector<Json> rows;
  for (std::size_t i = 0; i < verdicts.size(); ++i) {
    const Report one = verdict_report(protocols[i], verdicts[i], advice[i], style);
    const std::string& network = name_of(protocols[i].network.kind);
    std::vector<std::string> faults;
    for (const Violation& each : verdicts[i].violations)
      faults.push_back(fmt::format("{} for {}", name_of(each.condition), role_name(protocols[i], each.role)));
    if (verdicts[i].failure) faults.emplace_back("an assertion can fail");
    const std::string summary = one.result == ResultKind::implementable ? "no fault"
                                : one.result == ResultKind::unknown     ? "see below"
                                                                        : shortened(listed(faults), 200);
    all.text += "  " + padded(network, 11) + headline(one.result, summary, style);
    if (one.result != ResultKind::implementable && !(verdicts[i].failure && i > 0)) details += "\n" + one.text;
    if (exit_code(all.result) != 1 && one.result != ResultKind::implementable) all.result = one.result;
    rows.emplace_back(JsonObject().text("network", network).text("result", name_of(one.result)).merge(one.fields));
  }
  const char* where = all.result == ResultKind::implementable ? " on every network" : " on at least one network";
  all.text = headline(all.result, title_of(protocols.front()) + where, style) + all.text + details;
  // So that a reader of one verdict finds what goes with this result.
  const auto decisive =
      static_cast<std::size_t>(std::ranges::find(verdicts, all.result, &Verdict::result) - verdicts.begin());
  all.fields.merge(verdict_report(protocols[decisive], verdicts[decisive], advice[decisive], style).fields);
  all.fields.add("networks", Json::array(rows, std::identity()));
  return all;
}

void note_holding_back(Report& report, const Protocol& protocol) {
  const std::optional<RoleId> role =
      report.result == ResultKind::implementable ? role_that_holds_back(protocol) : std::nullopt;
  if (!role) return;
  report.text +=
      fmt::format("  This needs {} to hold back a message that comes early; --network mailbox shows the race.\n",
                  role_name(protocol, *role));
  report.fields.text("holds_back", protocol.roles[*role]);
}

void add_warnings(Report& report, const std::vector<std::string>& warnings) {
  if (!warnings.empty()) report.fields.add("warnings", Json::array(warnings, Json::text));
}

Report verdict_report(const Protocol& protocol, const Verdict& verdict, const Advice& advice, const Style& style) {
  assert(!verdict.flaw);
  if (verdict.failure)
    return failure_report(protocol, *verdict.failure, " in a run of " + title_of(protocol), style);
  if (verdict.open && verdict.violations.empty()) return unknown_report(describe(protocol, *verdict.open), style);
  Report report{verdict.result()};
  const std::string summary =
      fmt::format("{} ({}, {}, {})", title_of(protocol), counted(protocol.roles.size(), "role"),
                  counted(protocol.states.size(), "state"), counted(protocol.message_count(), "transition"));
  report.text = headline(report.result, summary, style) + violations_text(protocol, verdict.violations, style);
  if (!advice.lead.empty()) report.text += "\n" + advice.text(style);
  report.fields.add("violations", violations_json(protocol, verdict.violations, advice.summary));
  advice.add_to(report.fields);
  return report;
}

}  // namespace parley
