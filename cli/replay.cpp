#include "simulator/replay/replay.hpp"

#include "base/io/input.hpp"
#include "base/text/wording.hpp"
#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "cli/programs.hpp"
#include "cli/wiring.hpp"
#include "protocol/describe.hpp"
#include "report/runs.hpp"
#include "report/saved_failure.hpp"

#include <fmt/format.h>

namespace parley::cli {
namespace {

/// A canonical machine in a program's place would pass, and say nothing about the program.
void require_programs(const SavedFailure& saved, const Implementations& programs) {
  std::vector<std::string> missing;
  for (const RoleId role : saved.programs) {
    if (!programs.contains(role)) missing.push_back(role_name(saved.protocol, role));
  }
  if (missing.empty()) return;
  throw Error(Error::Kind::error,
              fmt::format("this failure was found with a program for {}, and a saved file never starts one; "
                          "add --impl ROLE=COMMAND{}",
                          listed(missing), missing.size() > 1 ? " for each" : ""));
}

}  // namespace

Report replay(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  SavedFailure saved = read_saved_failure(read_source(arguments.protocol_file));
  const Network found_on = saved.protocol.network;
  saved.protocol.network = network_named(arguments.network.value_or(name_of(found_on.kind)),
                                         arguments.arrivals || found_on.arrivals || arguments.wire_file);
  if (!arguments.protocol_name.empty() && arguments.protocol_name != saved.protocol.name) {
    throw Error(Error::Kind::error,
                "the saved failure is not of the protocol " + in_quotes(arguments.protocol_name));
  }
  const std::shared_ptr<const Wiring> wiring = wiring_for(invocation, saved.protocol, saved.wire);
  const Implementations programs = wiring ? wired_actors(wiring) : programs_for(saved.protocol, arguments);
  require_programs(saved, programs);
  if (arguments.html) invocation.page.protocol = saved.protocol;
  invocation.require_well_formed(saved.protocol);
  Invocation::catch_interrupts();
  const RunResult run = parley::replay(saved.protocol, saved.schedule, programs, saved.max_steps);
  write_mermaid(invocation, saved.protocol, run);
  invocation.page.run = run;
  Report report = replay_report(saved, run, invocation.console.style());
  if (found_on.kind != saved.protocol.network.kind || found_on.arrivals != saved.protocol.network.arrivals) {
    report.text += fmt::format("  The saved failure was found on the {} network{}.\n", name_of(found_on.kind),
                               found_on.arrivals == saved.protocol.network.arrivals ? "" : ", without --arrivals");
  }
  note_arrivals(report, saved, run, programs);
  add_setting(report, saved.protocol);
  return report;
}

}  // namespace parley::cli
