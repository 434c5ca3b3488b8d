#include "checker/verdict.hpp"

namespace parley {

std::string_view name_of(Condition condition) {
  switch (condition) {
    case Condition::send_coherence: return "send-coherence";
    case Condition::receive_coherence: return "receive-coherence";
    case Condition::mailbox_race: return "mailbox-race";
    case Condition::violation: return "violation";
    case Condition::deadlock: return "deadlock";
    case Condition::no_mixed_choice: break;
  }
  return "no-mixed-choice";
}

ResultKind Verdict::result() const {
  if (flaw) return ResultKind::ill_formed;
  if (failure) return ResultKind::fail;
  if (!violations.empty()) return ResultKind::not_implementable;
  return open ? ResultKind::unknown : ResultKind::implementable;
}

}  // namespace parley
