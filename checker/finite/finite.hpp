#pragma once

#include "base/deadline.hpp"
#include "checker/flaw.hpp"
#include "checker/verdict.hpp"

/// The checker for protocols without data.
namespace parley {

/// When the general method takes over from the one that is usually faster. No verdict depends on these.
struct FiniteTuning {
  std::size_t subset_work = 50'000;  ///< then pairs of states are tried in place of subsets
  std::size_t walk_work = 200'000;   ///< then availability goes to the SAT solver
};

std::optional<Flaw> find_finite_flaw(const Protocol& protocol);

/// The protocol must be well-formed.
Verdict decide_finite(const Protocol& protocol, const Deadline& deadline, const FiniteTuning& tuning = {});
/// Only the races for a mailbox, the first for each role.
Verdict find_races(const Protocol& protocol, const Deadline& deadline, const FiniteTuning& tuning = {});
/// The other conditions, for one role. Guards are not looked at.
Verdict decide_finite_for(const Protocol& protocol, RoleId role, const Deadline& deadline,
                          const FiniteTuning& tuning = {});

}  // namespace parley
