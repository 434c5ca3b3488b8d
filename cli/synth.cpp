#include "checker/check.hpp"
#include "cli/commands.hpp"
#include "report/diagram_text.hpp"
#include "report/flaw.hpp"
#include "report/machines.hpp"
#include "report/promela.hpp"
#include "report/protocol_diagram.hpp"
#include "report/protocol_json.hpp"
#include "report/verdict.hpp"
#include "simulator/verify.hpp"

#include <algorithm>

namespace parley::cli {
namespace {

/// The machines exist either way, so the checker gets only a moment, and no answer is no objection.
bool is_known_to_be_faulty(const Protocol& protocol) {
  constexpr double patience_seconds = 2;
  try {
    return unless_ill_formed(protocol, verify(protocol, patience_seconds)).result() ==
           ResultKind::not_implementable;
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::limit) throw;
    return false;
  }
}

void refuse_idle_options(const Arguments& arguments) {
  const auto refuse_if = [](bool wrong, const char* why) {
    if (wrong) throw Error(Error::Kind::error, why);
  };
  const bool promela = arguments.format == "promela";
  refuse_if(arguments.global && arguments.role, "--global shows the whole protocol, so it takes no --role");
  refuse_if(promela && arguments.global, "a Promela model is made of the roles' machines; leave out --global");
  refuse_if(promela && arguments.role, "a Promela model needs every role; leave out --role");
  refuse_if(!promela && arguments.network,
            "the machines are the same on every network; --network is only for --format promela");
  refuse_if(!promela && arguments.bound, "--bound is only for --format promela");
}

/// An invariant says nothing more once it is proved, so only then may the JSON format go without it.
void require_no_open_invariant(Invocation& invocation, const Protocol& protocol) {
  if (std::ranges::none_of(protocol.transitions, [](const Transition& each) { return bool(each.invariant); }))
    return;
  if (const auto open = unless_ill_formed(protocol, decide_well_formedness(protocol)).open) {
    throw Error(
        Error::Kind::unsupported,
        "the JSON format has no invariants, and this protocol's could not be proved: " + describe(protocol, *open));
  }
  invocation.console.warn("the JSON format has no invariants; this protocol's always hold, and are left out");
}

void warn_if_mermaid_objects(Invocation& invocation, const Report& report) {
  if (invocation.arguments.format != "mermaid") return;
  if (const std::optional<std::string> objection = mermaid_objection(report.text))
    invocation.console.warn(*objection);
}

/// A protocol that is ill-formed is shown too, since a picture helps to mend it.
Report show_global(Invocation& invocation) {
  const std::string& format = invocation.arguments.format;
  const Protocol& protocol = invocation.read();
  Report report{.text_is_a_file = true};
  if (format == "json") {
    require_no_open_invariant(invocation, protocol);
    const Json json = protocol_json(protocol);
    report.text = json.str() + "\n";
    report.fields.add("protocol", json);
    return report;
  }
  report.text = format == "dot"       ? protocol_dot(protocol)
                : format == "mermaid" ? protocol_mermaid(protocol)
                                      : protocol_text(protocol);
  report.fields.text(format, report.text);
  warn_if_mermaid_objects(invocation, report);
  return report;
}

Report show_promela(Invocation& invocation) {
  Report report{.text_is_a_file = true};
  report.text =
      promela_model(invocation.read_well_formed(), invocation.arguments.bound.value_or(default_channel_bound));
  report.fields.text("promela", report.text);
  return report;
}

}  // namespace

Report synth(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  refuse_idle_options(arguments);
  if (arguments.global) return show_global(invocation);
  if (arguments.format == "promela") return show_promela(invocation);
  const Protocol& protocol = invocation.read_well_formed();
  Machines machines;
  if (arguments.role) {
    machines.push_back(synthesise(protocol, protocol.role_named(*arguments.role)));
  } else {
    for (std::size_t role = 0; role < protocol.roles.size(); ++role)
      machines.push_back(synthesise(protocol, static_cast<RoleId>(role)));
  }
  if (is_known_to_be_faulty(protocol)) {
    invocation.console.warn(
        "the protocol is not implementable, so these machines can break it; 'parley check' says how");
  }

  Report report{.text_is_a_file = true};
  report.fields.add("machines", machines_json(protocol, machines));
  if (arguments.format == "dot" || arguments.format == "mermaid") {
    report.text =
        arguments.format == "dot" ? machines_dot(protocol, machines) : machines_mermaid(protocol, machines);
    report.fields.text(arguments.format, report.text);
    warn_if_mermaid_objects(invocation, report);
  } else {
    report.text = machines_text(protocol, machines, invocation.console.style());
  }
  return report;
}

}  // namespace parley::cli
