#pragma once

#include "protocol/branches.hpp"
#include "synth/data/foresight.hpp"
#include "synth/data/inference.hpp"
#include "synth/data/oracle.hpp"

#include <vector>

namespace parley {

/// What all the frontiers of one role have in common.
struct Viewpoint {
  /// A block as the role sees it. The branches that lack the role are foreign.
  struct BlockView {
    std::vector<BranchId> own;
    std::vector<std::uint32_t> foreign_writes;
    std::vector<bool> is_written;       ///< by slot, in any branch
    std::vector<std::uint32_t> writes;  ///< the same as a list, if the role has terms
    bool foreign_can_end = true;
    bool foreign_surely_can_end = true;
  };

  Viewpoint(const Protocol& of, RoleId as);
  Viewpoint(const Viewpoint&) = delete;
  Viewpoint& operator=(const Viewpoint&) = delete;

  const Protocol& protocol;
  RoleId role;
  const RoleKit& kit;
  const RoleFacts& facts;
  const DeadRegisters& unread;
  Shortcuts used;
  const Branches* branches;  ///< null without blocks
  std::vector<BlockView> blocks;
  std::map<BranchId, std::vector<std::uint32_t>> writes_of;  ///< the slots that each of the role's branches sets
  Inference stepper;
  Oracle oracle;
  bool tracks_unseen_values;    ///< which costs candidates, and pays only if it saves asking the oracle
  std::size_t longest_passage;  ///< in steps through unseen loops, before one event
  Values trial;                 ///< registers for a step whose outcome is thrown away
  std::vector<Values> payloads;
  UnseenGraph graph;  ///< kept for its storage
};

}  // namespace parley
