#include "checker/check.hpp"

#include "checker/finite/finite.hpp"
#include "checker/symbolic/symbolic.hpp"

namespace parley {
namespace {

Verdict examine(const Protocol& protocol, Scope scope, const Deadline& deadline) {
  if (protocol.has_data) return decide_symbolic(protocol, scope, deadline);
  if (std::optional<Flaw> flaw = find_finite_flaw(protocol)) return {.flaw = std::move(flaw)};
  return scope == Scope::implementability ? decide_finite(protocol, deadline) : Verdict();
}

}  // namespace

Verdict decide(const Protocol& protocol, double timeout_seconds) {
  return examine(protocol, Scope::implementability, Deadline(timeout_seconds));
}

Verdict decide_well_formedness(const Protocol& protocol, double timeout_seconds) {
  return examine(protocol, Scope::well_formedness, Deadline(timeout_seconds));
}

}  // namespace parley
