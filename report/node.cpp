#include "report/node.hpp"

#include <fmt/core.h>

#include "protocol/describe.hpp"
#include "protocol/text/wording.hpp"
#include "report/failure.hpp"

namespace parley {
namespace {

using Kind = RunEnd::Kind;

Report failed(const Protocol& protocol, const NodeResult& result, const std::string& context, const Style& style) {
  const RunEnd& end = result.end;
  // To the others, a node that was interrupted has gone away like one that died.
  const std::string_view kind = name_of(end.kind == Kind::interrupted ? Kind::crash : end.kind);
  const std::string summary = end.kind == Kind::deadlock ? "deadlock: " + end.reason : end.reason;
  Report report{Outcome::fail, headline(Outcome::fail, summary + context, style)};
  report.text += program_output(result.pending, result.standard_error);
  JsonObject failure;
  failure.text("kind", kind);
  if (end.role != no_role) failure.text("role", protocol.roles[end.role]);
  failure.text("message", end.reason);
  if (!result.standard_error.empty()) failure.text("stderr", result.standard_error);
  if (!result.pending.empty()) failure.text("pending", result.pending);
  report.fields.raw("failure", failure.str());
  return report;
}

Report passed(const RunEnd& end, const std::string& context, const Style& style) {
  const std::string summary =
      end.kind == Kind::finished ? "the run finished" : "the run was stopped: " + end.reason;
  Report report{Outcome::pass, headline(Outcome::pass, summary + context, style)};
  report.fields.text("ending", name_of(end.kind));
  return report;
}

}  // namespace

Report node_report(const Protocol& protocol, RoleId role, const NodeResult& result, std::uint64_t seed,
                   const Style& style) {
  const RunEnd& end = result.end;
  const std::string context =
      fmt::format(" ({} at {}, seed {})", counted(result.events, "event"), role_name(protocol, role), seed);
  Report report;
  if (end.kind == Kind::finished || end.kind == Kind::step_limit || end.kind == Kind::overflow ||
      (end.kind == Kind::interrupted && end.role == role)) {
    report = passed(end, context, style);
  } else if (end.kind == Kind::limit) {
    report = unknown_report(end.reason + context, style);
  } else if (end.kind == Kind::missing) {
    report = unknown_report(end.reason, style);
    report.fields.raw("missing",
                      json_array(result.missing, [&](RoleId each) { return json_quoted(protocol.roles[each]); }));
  } else {
    report = failed(protocol, result, context, style);
  }
  report.fields.text("role", protocol.roles[role]).number("events", result.events).number("seed", seed);
  return report;
}

}  // namespace parley
