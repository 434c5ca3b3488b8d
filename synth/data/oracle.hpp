#pragma once

#include "synth/data/candidates.hpp"

#include <unordered_map>

namespace parley {

/// Answers exactly, with the solver, what a role's candidates leave open. It needs the role's own events since
/// the last time that the candidates were exact, and nothing else.
class Oracle {
 public:
  Oracle(const Protocol& protocol, RoleId role) : protocol_(protocol), role_(role) {}

  /// These are exactly the states that fit the history so far.
  void start_from(const Candidates& candidates);
  /// The role's event was that of `step`, or of another with the same action.
  void note(const Transition& step, const Message& message);

  /// Registers that fit the history and match `pattern`, from which `transition` can be taken with `payload`
  /// (or any, if null); null if there are none. `lean` asks for unknown numbers far below or above zero.
  /// The result lasts until the next call. Throws `Undecided` or `ValueOverflow`.
  const Values* witness(const Transition& transition, const Values& pattern, const Values* payload, int lean = 0);

 private:
  [[nodiscard]] RunGraph runs_to(const Transition& last, const ExprPtr& demand, const Values* payload) const;

  [[nodiscard]] Solution ask(const Transition& last, const ExprPtr& demand, const Values* payload,
                             Wanted wanted) const;
  /// Values that no guard reads change no answer, and would make every question a new one.
  [[nodiscard]] Values relevant_part(ActionId action, const Values& payload);

  const Protocol& protocol_;
  RoleId role_;
  std::vector<RunGraph::Start> anchor_;  // the first `anchor_size_`; `node` is a state
  std::size_t anchor_size_ = 0;
  std::vector<std::pair<const Transition*, Message>> history_;
  bool history_lost_ = false;
  std::unordered_map<ActionId, std::vector<std::uint32_t>> items_read_;
  std::unordered_map<std::string, Solution> answers_;
};

}  // namespace parley
