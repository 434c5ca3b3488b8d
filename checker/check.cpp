#include "checker/check.hpp"

#include "checker/finite/finite.hpp"
#include "checker/symbolic/symbolic.hpp"

namespace parley {
namespace {

Verdict examine(const Protocol& protocol, Scope scope, const Deadline& deadline) {
  if (protocol.has_data) {
    SymbolicResult result = decide_symbolic(protocol, scope, deadline);
    if (result.flaw) throw ill_formed(protocol, *result.flaw);
    return std::move(result.verdict);
  }
  if (const std::optional<Flaw> flaw = find_finite_flaw(protocol)) throw ill_formed(protocol, *flaw);
  return scope == Scope::implementability ? decide_finite(protocol, deadline) : Verdict();
}

}  // namespace

Verdict decide(const Protocol& protocol, double timeout_seconds) {
  return examine(protocol, Scope::implementability, Deadline(timeout_seconds));
}

std::optional<std::string> require_well_formed(const Protocol& protocol, double timeout_seconds) {
  std::string open = examine(protocol, Scope::well_formedness, Deadline(timeout_seconds)).open_question;
  return open.empty() ? std::nullopt : std::optional(std::move(open));
}

}  // namespace parley
