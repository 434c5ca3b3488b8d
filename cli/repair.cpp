#include "report/repair.hpp"

#include "base/text/unicode.hpp"
#include "cli/commands.hpp"

namespace parley::cli {

Report repair(Invocation& invocation) {
  const Arguments& arguments = invocation.arguments;
  const Protocol& protocol = invocation.read();
  if (arguments.output) invocation.check_output(*arguments.output);
  const RepairAttempt attempt(protocol, {.seconds = arguments.timeout,
                                         .alternatives = arguments.alternatives.value_or(0),
                                         .only_existing_channels = arguments.existing_channels});
  Report report = attempt.report(invocation.console.style());
  if (!attempt.found.repairs.empty() && attempt.found.repairs.front().revision.is_transcoded)
    invocation.console.warn("the repaired text and the diff are plain UTF-8, which " +
                            printable(protocol.sources.files.front().name()) + " is not");
  if (!arguments.output || exit_code(report.result) != 0) return report;
  Invocation::catch_interrupts();
  const std::unique_ptr<OutputFile> file = invocation.open_output(*arguments.output);
  file->write(attempt.file());
  file->commit();
  return report;
}

}  // namespace parley::cli
