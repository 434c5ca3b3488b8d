#pragma once

#include "protocol/guard/expr.hpp"

namespace parley {

/// The values of an expression's variables. Only those that it mentions are read.
struct Frame {
  const Value* payload = nullptr;
  const Value* current = nullptr;
  const Value* next = nullptr;

  [[nodiscard]] const Value& operator[](const Expr& leaf) const {
    if (leaf.op == Op::literal) return leaf.literal;
    if (leaf.op == Op::current) return current[leaf.slot];
    return leaf.op == Op::payload ? payload[leaf.slot] : next[leaf.slot];
  }
};

enum class Evaluation : std::uint8_t { ok, divides_by_zero, too_large };

/// Integers are mathematical, so only the result has to fit in 64 bits. `/` and `%` are Euclidean.
/// `&&` and `||` do not look at their right side when the left decides.
Evaluation evaluate(const Expr& expr, const Frame& frame, Value& result);

/// A condition that would divide by zero does not hold.
bool holds(const Expr& condition, const Frame& frame);

}  // namespace parley
