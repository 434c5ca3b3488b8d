#pragma once

#include "solver/system.hpp"

namespace parley {

/// Any positive number of rounds of a cycle, in each of which every variable moves by the same constant.
/// It allows no more than the cycle does, so adding it to a system changes nothing but the length of paths.
struct Shortcut {
  System::Edge edge;                 ///< its one input is the number of rounds
  std::vector<std::uint32_t> cycle;  ///< edges of the system
  Terms one_round;                   ///< the variables after one round
};

/// At most one shortcut for each simple cycle, at its lowest node. A cycle without constant strides gets none.
std::vector<Shortcut> accelerate(SmtContext& smt, const System& system);

/// The edge can be taken, and gives the variables these values.
z3::expr leads_to(SmtContext& smt, const System::Edge& edge, const Terms& target);
/// The edges of a path as one, with inputs of their own, which are listed edge by edge.
System::Edge composed(SmtContext& smt, const System& system, const std::vector<std::uint32_t>& path);

}  // namespace parley
