// After a step from r to q, no step to q may be available while r and q both do nothing. Otherwise its message can
// be first in q's mailbox, and q never gets to that of r.
#include "checker/finite/availability.hpp"
#include "checker/finite/finite.hpp"
#include "checker/finite/paths.hpp"
#include "checker/shape.hpp"
#include "checker/witness.hpp"

#include <algorithm>

namespace parley {

Verdict find_races(const Protocol& protocol, const Deadline& deadline, const FiniteTuning& tuning) {
  assert(protocol.network.has_mailboxes());
  Verdict verdict;
  std::vector<bool> is_open = has_several_senders(protocol);
  for (const StateId state : reachable_states(protocol)) {
    for (const Transition& due : protocol.leaving(state)) {
      if (!is_open[due.receiver]) continue;
      const Availability found =
          find_availability(protocol, AvailabilityQuery::of_race(due), tuning.walk_work, deadline);
      if (found.answer == Availability::Answer::gave_up || (found.walk.empty() && deadline.passed())) {
        verdict.open = {.question = {.kind = Question::Kind::condition,
                                     .role = due.receiver,
                                     .condition = Condition::mailbox_race}};
        return verdict;
      }
      if (found.walk.empty()) continue;
      is_open[due.receiver] = false;
      Path walk;
      for (const TransitionId id : found.walk) walk.push_back(plain_step(protocol, id));
      Violation race{.condition = Condition::mailbox_race,
                     .role = due.receiver,
                     .act = walk.back(),
                     .actual = shortest_path(protocol, no_role, {}, [&](StateId end) { return end == state; }),
                     .due = plain_step(protocol, due.id)};
      add_trace(protocol, race, walk);
      verdict.violations.push_back(std::move(race));
    }
  }
  return verdict;
}

}  // namespace parley
