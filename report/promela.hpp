#pragma once

#include <string>

#include "protocol/protocol.hpp"

namespace parley {

inline constexpr unsigned default_channel_bound = 2;
inline constexpr unsigned largest_channel_bound = 255;

/// The canonical machines as a model whose invalid end states are the deadlocks that can be reached with at most
/// `bound` messages in each channel. The protocol must be well-formed.
/// Throws `Error` of kind `unsupported` if it has data, or is past one of SPIN's limits.
std::string promela_model(const Protocol& protocol, unsigned bound);

}  // namespace parley
