#pragma once

#include "base/random.hpp"

#include <string>

namespace parley::test {

/// No payload of `everyday_text` is larger, and none is negative.
inline constexpr int largest_everyday_payload = 24;

/// A protocol in JSON, over the registers `a`, `b`, `i` and `j`. Each message has one integer.
std::string everyday_text(Random& random, std::size_t size);

}  // namespace parley::test
