#include "report/node.hpp"

#include <fmt/format.h>

#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "report/failure.hpp"
#include "report/reasons.hpp"

namespace parley {
namespace {

Report failed(const Protocol& protocol, const NodeResult& result, const std::string& context, const Style& style) {
  const Outcome& outcome = result.outcome;
  const std::string reason = reason_for(protocol, outcome);
  const std::string summary = outcome.ending == Ending::deadlock ? "deadlock: " + reason : reason;
  Report report{ResultKind::fail, headline(ResultKind::fail, summary + context, style)};
  report.text += program_output(outcome.cause.unfinished_line, result.standard_error);
  JsonObject failure;
  failure.text("kind", name_of(outcome.ending));
  if (outcome.role != no_role) failure.text("role", protocol.roles[outcome.role]);
  failure.text("message", reason);
  if (!result.standard_error.empty()) failure.text("stderr", result.standard_error);
  if (!outcome.cause.unfinished_line.empty()) failure.text("pending", outcome.cause.unfinished_line);
  report.fields.add("failure", failure);
  return report;
}

Report passed(const Protocol& protocol, const Outcome& outcome, const std::string& context, const Style& style) {
  const std::string summary = outcome.ending == Ending::finished
                                  ? "the run finished"
                                  : "the run was stopped: " + reason_for(protocol, outcome);
  Report report{ResultKind::pass, headline(ResultKind::pass, summary + context, style)};
  report.fields.text("ending", name_of(outcome.ending));
  return report;
}

}  // namespace

Report node_report(const Protocol& protocol, RoleId role, const NodeResult& result, std::uint64_t seed,
                   const Style& style) {
  const Outcome& outcome = result.outcome;
  const std::string context =
      fmt::format(" ({} at {}, seed {})", counted(result.events, "event"), role_name(protocol, role), seed);
  Report report;
  if (outcome.passed()) {
    report = passed(protocol, outcome, context, style);
  } else if (outcome.ending == Ending::missing) {
    report = unknown_report(reason_for(protocol, outcome), style);
    report.fields.add("missing", roles_json(protocol, result.missing));
  } else if (outcome.is_undecided()) {
    report = unknown_report(reason_for(protocol, outcome) + context, style);
  } else {
    report = failed(protocol, result, context, style);
  }
  report.fields.text("role", protocol.roles[role]).number("events", result.events).number("seed", seed);
  return report;
}

}  // namespace parley
