#include "checker/check.hpp"
#include "cli/commands.hpp"
#include "report/machines.hpp"

namespace parley::cli {
namespace {

/// The machines exist either way, so the checker gets only a moment, and no answer is no objection.
bool is_known_to_be_faulty(const Protocol& protocol) {
  constexpr double patience_seconds = 2;
  try {
    return decide(protocol, patience_seconds).result == Verdict::Result::not_implementable;
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::limit) throw;
    return false;
  }
}

}  // namespace

Report synth(Session& session) {
  const Arguments& arguments = session.arguments;
  const Protocol& protocol = session.read_well_formed();
  Machines machines;
  if (arguments.role) {
    machines.push_back(synthesise(protocol, protocol.role_named(*arguments.role)));
  } else {
    for (std::size_t role = 0; role < protocol.roles.size(); ++role)
      machines.push_back(synthesise(protocol, static_cast<RoleId>(role)));
  }
  if (is_known_to_be_faulty(protocol)) {
    session.console.warn(
        "the protocol is not implementable, so these machines can break it; 'parley check' says how");
  }

  Report report;
  report.fields.raw("machines", machines_json(protocol, machines));
  if (arguments.format == "dot" || arguments.format == "mermaid") {
    report.text =
        arguments.format == "dot" ? machines_dot(protocol, machines) : machines_mermaid(protocol, machines);
    report.fields.text(arguments.format, report.text);
  } else {
    report.text = machines_text(protocol, machines, session.console.style());
  }
  return report;
}

}  // namespace parley::cli
