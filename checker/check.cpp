#include "checker/check.hpp"

#include "checker/finite/finite.hpp"

namespace parley {

std::optional<std::string> require_well_formed(const Protocol& protocol, double /*timeout_seconds*/) {
  if (protocol.has_data) throw Error(Error::Kind::unsupported, "guards are not supported");
  if (const std::optional<Flaw> flaw = find_finite_flaw(protocol)) throw ill_formed(protocol, *flaw);
  return {};
}

Verdict decide(const Protocol& protocol, double timeout_seconds) {
  const Deadline deadline(timeout_seconds);
  require_well_formed(protocol, timeout_seconds);
  return decide_finite(protocol, deadline);
}

}  // namespace parley
