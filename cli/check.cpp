
#include "checker/warnings.hpp"
#include "cli/commands.hpp"
#include "cli/mermaid.hpp"
#include "report/verdict.hpp"

#include <algorithm>

namespace parley::cli {

namespace {

void show(Invocation& invocation, const Protocol& protocol, const Verdict& verdict, const Advice& advice) {
  write_mermaid(invocation, protocol, verdict);
  if (!invocation.arguments.html) return;
  invocation.page.protocol = protocol;
  invocation.page.show(protocol, verdict, advice);
}

Report check_one(Invocation& invocation, const Protocol& protocol) {
  const Verdict verdict = invocation.check(protocol);
  const Advice advice = invocation.advice_for(protocol, verdict);
  show(invocation, protocol, verdict, advice);
  Report report = verdict_report(protocol, verdict, advice, invocation.console.style());
  note_holding_back(report, protocol);
  return report;
}

/// The page and the diagram have room for one verdict, and get the first with a fault.
Report check_all(Invocation& invocation, const Protocol& protocol) {
  std::vector<Protocol> protocols;
  std::vector<Verdict> verdicts;
  for (const std::string& name : network_names()) protocols.push_back(protocol.on(network_named(name)));
  std::vector<Advice> advice;
  for (const Protocol& each : protocols)
    advice.push_back(invocation.advice_for(each, verdicts.emplace_back(invocation.check(each))));
  Report report = networks_report(protocols, verdicts, advice, invocation.console.style());
  const auto shown =
      static_cast<std::size_t>(std::ranges::find(verdicts, report.result, &Verdict::result) - verdicts.begin());
  show(invocation, protocols[shown], verdicts[shown], advice[shown]);
  return report;
}

}  // namespace

Report check(Invocation& invocation) {
  const Protocol& protocol = invocation.read();
  Report report =
      invocation.arguments.network == "all" ? check_all(invocation, protocol) : check_one(invocation, protocol);
  if (report.result == ResultKind::unknown) return report;
  const std::vector<std::string> warnings = find_warnings(protocol);
  for (const std::string& warning : warnings) invocation.console.warn(warning);
  add_warnings(report, warnings);
  return report;
}

}  // namespace parley::cli
