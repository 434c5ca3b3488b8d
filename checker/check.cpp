#include "checker/check.hpp"

#include "checker/blocks/blocks.hpp"
#include "checker/finite/finite.hpp"
#include "checker/symbolic/symbolic.hpp"
#include "protocol/assertions.hpp"

namespace parley {
namespace {

Verdict examine(const Protocol& protocol, Scope scope, const Deadline& deadline) {
  if (protocol.is_concurrent() && protocol.network.kind != Network::Kind::fifo) {
    // The conditions do not cover this. What goes wrong on `fifo` often does here too, which a run can show.
    const Protocol on_fifo = protocol.on({});
    Verdict verdict = examine(on_fifo, std::min(scope, Scope::assertions), deadline);
    if (verdict.flaw || verdict.open || scope != Scope::implementability) return verdict;
    const Verdict plain = examine(on_fifo, scope, Deadline(deadline.seconds_left() / 2));
    return {.open = OpenQuestion{.question = {.kind = Question::Kind::network},
                                 .obstacle = Obstacle::no_run_went_wrong},
            .suspects = plain.violations.empty() ? plain.suspects : plain.violations};
  }
  if (!protocol.blocks.empty()) return decide_with_blocks(protocol, scope, deadline);
  if (protocol.has_data) return decide_symbolic(protocol, scope, deadline);
  if (std::optional<Flaw> flaw = find_finite_flaw(protocol)) return {.flaw = std::move(flaw)};
  return scope == Scope::implementability ? decide_finite(protocol, deadline) : Verdict();
}

RunResult run_to_assertion(const Protocol& protocol, Flaw flaw) {
  const Step last = flaw.path.emplace_back(flaw.steps.front());
  const std::optional<Outcome> outcome =
      failed_assertion(protocol, protocol.transitions[last.transition], last.values, flaw.registers);
  if (!outcome) throw std::logic_error("the solver's values do not break the assertion");
  RunResult run{.outcome = *outcome, .trace = protocol.trace_of(flaw.path), .involved = {last.transition}};
  run.events = run.trace.size();
  run.index = run.trace.empty() ? 0 : run.events - 1;
  return run;
}

}  // namespace

Verdict decide(const Protocol& protocol, double timeout_seconds) {
  Verdict verdict = examine(protocol, Scope::implementability, Deadline(timeout_seconds));
  if (verdict.flaw && verdict.flaw->kind == Flaw::Kind::failed_assertion)
    return {.failure = run_to_assertion(protocol, *verdict.flaw)};
  return verdict;
}

Verdict decide_well_formedness(const Protocol& protocol, double timeout_seconds) {
  return examine(protocol, Scope::well_formedness, Deadline(timeout_seconds));
}

}  // namespace parley
