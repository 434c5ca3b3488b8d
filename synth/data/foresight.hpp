#pragma once

#include "synth/data/role_facts.hpp"

namespace parley {

/// A graph of unseen steps, and how sure each is to be possible.
struct UnseenGraph {
  struct Node {
    std::vector<std::uint32_t> next;
    std::vector<std::uint32_t> surely_next;
    bool must_go_on = false;  ///< it is not final, and has no step of the role's own
    bool is_on_ending_loop = false;
  };
  std::vector<Node> nodes;

  /// Adds to `is_sure` the nodes from which some run gets to one of those, whatever the values are.
  void spread_backwards(std::vector<bool>& is_sure) const;
};

/// By transition: before the role takes it, it may have to ask the solver, unless it is a receive without a rival.
/// This follows the slots that the role has, but not their values, so it is a forecast and no promise.
std::vector<bool> steps_in_doubt(const RoleFacts& facts);

}  // namespace parley
