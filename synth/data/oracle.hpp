#pragma once

#include "synth/data/history.hpp"
#include "synth/data/inference.hpp"

#include <unordered_map>

namespace parley {

/// Answers exactly, with the solver, what a role's candidates leave open. It needs the role's own history, and
/// nothing else.
class Oracle {
 public:
  Oracle(const RoleKit& kit, Inference& inference, Shortcuts& used)
      : history(kit, inference.exact(), used), facts_(*kit.facts), inference_(inference), used_(used) {}

  /// Registers that fit the history and match the slots `pattern`, from which `transition` can be taken with
  /// `payload` (or any, if null); null if there are none. `lean` asks for unknown numbers far below or above zero.
  /// The result lasts until the next call. Throws `Undecided` or `ValueOverflow`.
  const Values* witness(const Transition& transition, const Values& pattern, const Values* payload, int lean = 0);

  History history;

 private:
  ExprPtr matching(const Transition& transition, const Values& pattern, int lean);

  const RoleFacts& facts_;
  Inference& inference_;
  Shortcuts& used_;
  std::unordered_map<std::string, Solution> answers_;
};

}  // namespace parley
