#pragma once

#include "runtime/actor.hpp"

namespace parley {

/// Whether the protocol expects a send or a receive of a role, as far as its driver knows: from the monitor, or
/// from its canonical machine.
enum class Duty : std::uint8_t { none, some };

/// How the run would end, for this role's part, if nobody moved again: `finished`, `deadlock` or `early_exit`.
/// The last holds whatever the others do.
inline Ending standing_of(const Actor& actor, Duty duty) {
  if (actor.stance().done && duty == Duty::some) return Ending::early_exit;
  return duty == Duty::some || !actor.may_stop() ? Ending::deadlock : Ending::finished;
}

}  // namespace parley
