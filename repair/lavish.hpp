#pragma once

#include "repair/plan.hpp"

/// Plans that need no search. They are repairs wherever there are no data and blocks, and the text has room for
/// them.
namespace parley::repairing {

/// For `fifo`: whoever decides a branch tells all others, so that every role always knows the state.
Plan telling_everyone(const Survey& survey);

/// Messages inside a `par` often do harm, and a fault often lies outside.
Plan telling_everyone_outside_blocks(const Survey& survey);

/// For any network: a token goes from each receiver to the next sender, and at a branch through all roles, so that
/// only one message is ever on its way.
Plan passing_a_token(const Survey& survey);

}  // namespace parley::repairing
