#pragma once

#include "protocol/protocol.hpp"

/// Repairs by brute force, for protocols without data, blocks or time-outs.
namespace parley::test {

/// Whether erasing the messages whose labels `original` lacks leaves just its runs.
bool has_old_runs(const Protocol& original, const Protocol& repaired);

/// Whether some `count` messages give a protocol without `reference_faults`. Each stands after a transition, ahead
/// of a state or ahead of a branch, with a label of its own or that of the one before.
bool can_be_repaired_with(std::size_t count, const Protocol& protocol, bool only_existing_channels);

}  // namespace parley::test
