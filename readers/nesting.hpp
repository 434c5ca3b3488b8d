#pragma once

#include "protocol/builder.hpp"

#include <string>
#include <vector>

namespace parley {

struct BranchStart {
  std::string name;
  StateId state = 0;
  Place place;
};

/// For a graph that gives only the first state of each branch, by block: adds the branches, and puts into each the
/// states that it reaches. Throws `PlacedError` unless the blocks nest.
void nest_branches(const std::vector<std::vector<BranchStart>>& branches, ProtocolBuilder& builder);

}  // namespace parley
