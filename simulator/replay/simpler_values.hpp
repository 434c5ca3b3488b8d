#pragma once

#include <parley/protocol/value.hpp>

namespace parley {

/// 0 for 0, false and "". A positive number is simpler than its negative, a short text than a long one, and of
/// equally long texts the one with plainer characters.
__uint128_t weight_of(const Value& value);

/// Values of less weight and the same kind, the simplest first. There are at most a few hundred.
Values simpler_than(const Value& value);

}  // namespace parley
