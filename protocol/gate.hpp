#pragma once

#include "protocol/protocol.hpp"

#include <string>
#include <vector>

namespace parley {

/// A block that is one way of a choice can be chosen only if each of its branches can start. That condition becomes
/// the guard of its fork, over a payload which nobody sends: the items of all the messages that open the block.
struct Gate {
  Gate(const Protocol& protocol, const Transition& fork);

  ExprPtr condition;  ///< null if it always holds
  std::vector<std::string> types;
};

}  // namespace parley
