
#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "report/verdict.hpp"

namespace parley::cli {

Report check(Invocation& invocation) {
  const Protocol& protocol = invocation.read();
  const Verdict verdict = invocation.check(protocol);
  write_mermaid(invocation, protocol, verdict);
  invocation.page.violations = verdict.violations;
  return verdict_report(protocol, verdict, invocation.console.style());
}

}  // namespace parley::cli
