#pragma once

#include "protocol/branches.hpp"
#include "solver/partial_stepper.hpp"
#include "synth/data/oracle.hpp"

#include <vector>

namespace parley {

/// What all the frontiers of one role have in common.
struct Viewpoint {
  /// A block as the role sees it. The branches that lack the role are foreign.
  struct BlockView {
    std::vector<BranchId> own;
    std::vector<std::uint32_t> foreign_writes;
    std::vector<bool> is_written;  ///< by register, in any branch
    bool foreign_can_end = true;
    bool foreign_surely_can_end = true;
  };

  Viewpoint(const Protocol& of, RoleId as);

  const Protocol& protocol;
  RoleId role;
  const DeadRegisters& dead;
  const Branches* branches;  ///< null without blocks
  std::vector<BlockView> blocks;
  PartialStepper stepper;
  Oracle oracle;
  bool tracks_unseen_values;  ///< which costs candidates, and pays only if it saves asking the oracle
  Values trial;               ///< registers for a step whose outcome is thrown away
  std::vector<Values> payloads;
};

}  // namespace parley
