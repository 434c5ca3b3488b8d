
#include "checker/warnings.hpp"
#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "report/verdict.hpp"

namespace parley::cli {

Report check(Invocation& invocation) {
  const Protocol& protocol = invocation.read();
  const Verdict verdict = invocation.check(protocol);
  write_mermaid(invocation, protocol, verdict);
  if (invocation.arguments.html) invocation.page.show(protocol, verdict);
  Report report = verdict_report(protocol, verdict, invocation.console.style());
  if (report.result == ResultKind::unknown) return report;
  const std::vector<std::string> warnings = find_warnings(protocol);
  for (const std::string& warning : warnings) invocation.console.warn(warning);
  add_warnings(report, warnings);
  return report;
}

}  // namespace parley::cli
