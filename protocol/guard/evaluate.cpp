#include "protocol/guard/evaluate.hpp"

#include <boost/multiprecision/cpp_int.hpp>

namespace parley {
namespace {

using Big = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

/// After a division by zero the numbers mean nothing.
Big value_of(const Expr& expr, const Frame& frame, bool& divides_by_zero) {
  if (!expr.left || expr.left->type == Type::string) return expr.routine(expr, frame, divides_by_zero);
  const auto truth = [](bool is_true) { return Big(is_true ? 1 : 0); };
  const Big left = value_of(*expr.left, frame, divides_by_zero);
  switch (expr.op) {
    case Op::negate: return -left;
    case Op::logical_not: return truth(left == 0);
    case Op::when:
    case Op::logical_and: return left == 0 ? left : value_of(*expr.right, frame, divides_by_zero);
    case Op::logical_or: return left != 0 ? left : value_of(*expr.right, frame, divides_by_zero);
    default: break;
  }
  const Big right = value_of(*expr.right, frame, divides_by_zero);
  switch (expr.op) {
    case Op::less: return truth(left < right);
    case Op::less_equal: return truth(left <= right);
    case Op::greater: return truth(left > right);
    case Op::greater_equal: return truth(left >= right);
    case Op::equal: return truth(left == right);
    case Op::not_equal: return truth(left != right);
    case Op::add: return left + right;
    case Op::subtract: return left - right;
    case Op::multiply: return left * right;
    default: break;
  }
  divides_by_zero = divides_by_zero || right == 0;
  if (right == 0) return 0;
  return expr.op == Op::divide ? euclidean_quotient(left, right) : euclidean_remainder(left, right);
}

}  // namespace

Evaluation compute_unbounded(const Expr& expr, const Frame& frame, std::int64_t& result) {
  bool divides_by_zero = false;
  const Big big = value_of(expr, frame, divides_by_zero);
  if (divides_by_zero) return Evaluation::divides_by_zero;
  if (big < INT64_MIN || big > INT64_MAX) return Evaluation::too_large;
  result = big.convert_to<std::int64_t>();
  return Evaluation::ok;
}

}  // namespace parley
