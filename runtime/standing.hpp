#pragma once

#include "protocol/channels.hpp"
#include "runtime/actor.hpp"

namespace parley {

/// What the protocol expects of a role, as far as its driver knows: from the monitor, or from its canonical
/// machine.
enum class Duty : std::uint8_t { none, send };

/// How the run would end, for this role's part, if nobody moved again: `finished`, `deadlock` or `early_exit`.
/// The last holds whatever the others do. In a run that conforms, each message that was sent has to be taken.
inline Ending standing_of(const Actor& actor, const Inbox& inbox, Duty duty) {
  const bool has_work = duty == Duty::send || !inbox.empty();
  if (actor.stance().done && has_work) return Ending::early_exit;
  return has_work || !actor.may_stop() ? Ending::deadlock : Ending::finished;
}

}  // namespace parley
