#pragma once

#include "base/random.hpp"
#include "protocol/guard/expr.hpp"

namespace parley::test {

/// Often small, and often at an end of 64 bits.
Value random_number(Random& random);
Value small_number(Random& random);

/// Over one item of the payload, `x`, and two registers, `a` and `b`.
ExprPtr random_expr(Random& random, Type type, std::size_t depth, Value (*number)(Random&) = random_number);

}  // namespace parley::test
