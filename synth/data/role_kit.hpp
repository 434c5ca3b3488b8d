#pragma once

#include "synth/data/register_machine.hpp"

namespace parley {

/// All that the actors of one role share. The solver is asked for facts only if the role may need it without them.
struct RoleKit {
  /// It is made when it is first asked for, and lasts as long as the protocol.
  static const RoleKit& of(const Protocol& protocol, RoleId role);

  RoleKit(const Protocol& protocol, RoleId role);

  std::unique_ptr<RoleFacts> facts;
  std::unique_ptr<RegisterMachine> machine;  ///< null if the role has none
  std::vector<bool> in_doubt;                ///< as `steps_in_doubt` says; empty with blocks
  bool may_need_solver = true;
};

}  // namespace parley
