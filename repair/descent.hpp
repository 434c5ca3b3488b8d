#pragma once

#include "repair/hunt.hpp"

namespace parley::repairing {

/// Drops the messages that the best repair does not need.
void trim_best(Hunt& hunt, const Deadline& deadline);

/// Looks for good repairs without proving anything. It mends one fault after another with the message that leaves
/// the fewest, drops what a repair does not need, and then does the same again for one part of the best at a time.
void descend(Hunt& hunt, const Deadline& deadline);

}  // namespace parley::repairing
