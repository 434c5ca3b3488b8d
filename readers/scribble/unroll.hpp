#pragma once

#include "readers/scribble/parameters.hpp"
#include "readers/scribble/syntax.hpp"

namespace parley::scribble {

/// Gives each index its number, each `foreach` a body for each round, and a message with ranges its pairs. A range
/// of senders is a `foreach` over them. `room` is how many statements may still be made.
void unroll(Declaration& declaration, Parameters& parameters, std::size_t& room);

}  // namespace parley::scribble
