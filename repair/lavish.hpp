#pragma once

#include "repair/plan.hpp"

namespace parley::repairing {

/// A plan that needs no search, and is a repair wherever there are no data and blocks and the text has room for it.
/// On `fifo`, whoever decides a branch tells all others, so that every role always knows the state. On the other
/// networks a token goes from each receiver to the next sender, and at a branch through all roles, so that only one
/// message is ever on its way.
Plan lavish_plan(const Survey& survey);

}  // namespace parley::repairing
