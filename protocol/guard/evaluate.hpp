#pragma once

#include "protocol/guard/expr.hpp"
#include "protocol/value_access.hpp"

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

/// The remainder is never negative. The divisor is not 0, and the quotient fits.
template <typename Number>
Number euclidean_quotient(const Number& a, const Number& b) {
  return a % b >= 0 ? a / b : a / b + (b > 0 ? -1 : 1);
}
template <typename Number>
Number euclidean_remainder(const Number& a, const Number& b) {
  const Number remainder = a % b;
  return remainder >= 0 ? remainder : b > 0 ? remainder + b : remainder - b;
}

/// What `compute` falls back on when 64 bits do not do.
Evaluation compute_unbounded(const Expr& expr, const Frame& frame, std::int64_t& result);

/// For a number, or a condition as 0 or 1. Integers are mathematical, so only the result has to fit in 64 bits.
/// `&&` and `||` do not look at their right side when the left decides.
inline Evaluation compute(const Expr& expr, const Frame& frame, std::int64_t& result) {
  bool failed = false;
  result = expr.routine(expr, frame, failed);
  return failed ? compute_unbounded(expr, frame, result) : Evaluation::ok;
}

/// The same for any type.
inline Evaluation evaluate(const Expr& expr, const Frame& frame, Value& result) {
  if (!expr.left) {
    ValueAccess::copy(frame[expr], result);
    return Evaluation::ok;
  }
  std::int64_t number = 0;
  const Evaluation status = compute(expr, frame, number);
  if (status == Evaluation::ok) ValueAccess::set(result, expr.type, number);
  return status;
}

/// A condition that would divide by zero does not hold.
inline bool holds(const Expr& condition, const Frame& frame) {
  std::int64_t truth = 0;
  return compute(condition, frame, truth) == Evaluation::ok && truth != 0;
}

inline bool all_hold(const std::vector<ExprPtr>& conditions, const Frame& frame) {
  for (const ExprPtr& condition : conditions) {
    if (!holds(*condition, frame)) return false;
  }
  return true;
}

}  // namespace parley
