#include "checker/check.hpp"

#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "report/verdict.hpp"

namespace parley::cli {

Report check(Session& session) {
  const Protocol& protocol = session.read();
  const Verdict verdict = decide(protocol, session.arguments.timeout.value_or(default_check_seconds));
  write_mermaid(session, protocol, verdict);
  session.page.violations = verdict.violations;
  return verdict_report(protocol, verdict, session.console.style());
}

}  // namespace parley::cli
