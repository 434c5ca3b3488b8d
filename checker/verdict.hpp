#pragma once

#include "checker/flaw.hpp"
#include "protocol/outcome.hpp"
#include "protocol/protocol.hpp"
#include "protocol/run_result.hpp"

#include <optional>
#include <string>
#include <vector>

namespace parley {

/// The last two are for a fault that only a search of runs has found.
enum class Condition : std::uint8_t {
  send_coherence,
  receive_coherence,
  no_mixed_choice,
  mailbox_race,
  violation,
  deadlock
};

/// "send-coherence", and so on.
std::string_view name_of(Condition condition);

/// Two paths from the start that look the same to `role`, though it must act differently after them.
struct Violation {
  Condition condition = Condition::send_coherence;
  RoleId role = 0;
  /// After this path, `act` is the role's rightful step: a send or a time-out, or for receive coherence a receive.
  Path assumed;
  Step act;
  /// After this path, `act` is wrong.
  Path actual;
  /// The message that the role must receive after `actual`. Send coherence has none.
  std::optional<Step> due;
  /// Follows `actual`, and leaves the language at its last event, in which the role does `act`.
  Trace trace;
  /// For receive coherence and a race: the steps after `due`, up to the message that can get ahead of it.
  Path walk;

  /// In a race, `actual` leads to the message `due` to the role. `assumed` goes on from there to `act`, which can
  /// get ahead of it.
  /// For the last two conditions only the role and the trace are set, and that of a deadlock ends where nobody can
  /// move.
  [[nodiscard]] bool has_situations() const { return condition < Condition::mailbox_race; }
};

/// Something that the checker has to find out. Each kind names the members that it sets.
struct Question {
  enum class Kind : std::uint8_t {
    none,               ///< the solver has not come to its first
    well_formedness,    ///< of `states`
    condition,          ///< whether `condition` holds for `role`
    confusable_states,  ///< of `role`
    availability,       ///< of a message from `sender` to `role`
    assertions,         ///< whether all hold
    branches,           ///< whether `role` can always tell where it is among those of a block
    shared_channel,     ///< whether branches can block each other on the channel from `sender` to `role`
    network,            ///< whether blocks and time-outs work on a network other than `fifo`
  };

  Kind kind = Kind::none;
  RoleId role = no_role;
  RoleId sender = no_role;
  Condition condition = Condition::send_coherence;
  std::vector<StateId> states;
};

enum class Obstacle : std::uint8_t {
  out_of_time,
  work_limit,
  solver_not_started,
  solver_died,
  solver_error,
  no_proof_or_counterexample,
  counterexample_too_large,
  too_many_blocked_sets,
  unseen_loop_may_not_end,
  no_run_went_wrong,  ///< of those that were tried, which were not all
};

struct OpenQuestion {
  Question question;
  Obstacle obstacle = Obstacle::out_of_time;
  std::string detail;  ///< the system's or the solver's own words
};

struct Verdict {
  std::optional<Flaw> flaw;
  /// A run that breaks an assertion.
  std::optional<RunResult> failure;
  /// At most one for each role and condition.
  std::vector<Violation> violations;
  std::optional<OpenQuestion> open;
  /// With blocks or time-outs: violations that hold only if their trace runs.
  std::vector<Violation> suspects;

  /// One violation settles the matter, whatever else is open.
  [[nodiscard]] ResultKind result() const;
};

}  // namespace parley
