#pragma once

#include "checker/blocks/layout.hpp"

#include <vector>

namespace parley {

/// If the three conditions hold for the role in the layout of each of these branches, its machine is right.
std::vector<BranchId> branches_to_focus_on(const Protocol& protocol, RoleId role);

/// The layout in which `focus` comes first in its block, and so does each branch around it. A step that stands for
/// the role's entering a block has a fork of that block as its origin.
Layout layout_for_role(const Protocol& protocol, RoleId role, BranchId focus);

}  // namespace parley
