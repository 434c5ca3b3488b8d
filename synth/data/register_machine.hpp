#pragma once

#include "synth/data/role_facts.hpp"

#include <deque>

namespace parley {

/// A role's canonical machine with data, as a finite machine with one set of slots. Most roles have one. It needs
/// no set of candidates, no history and no solver, as all that was settled when it was built.
struct RegisterMachine {
  struct Way {
    std::uint64_t key;  ///< peer and signature
    const Transition* transition;
    const StepPlan* plan;
    const StepPlan* gate;  ///< of a send that is not always possible: the plan without its payload
    std::uint32_t to;
    static constexpr bool settled = true;
  };
  /// Of the ways with one key, a message takes the first whose checks hold.
  struct State {
    std::vector<Way> sends;  ///< sorted by key, and so are `receives`
    std::vector<Way> receives;
    std::vector<RoleId> senders;
    std::vector<TransitionId> expected;
    bool final = false;
    bool has_gates = false;
  };

  /// Null if the role's moves may depend on more than such a machine holds.
  static std::unique_ptr<RegisterMachine> of(const RoleFacts& facts);

  std::vector<State> states;
  std::deque<StepPlan> merged_plans;
};

}  // namespace parley
