#include "protocol/guard/evaluate.hpp"

#include "base/text/unicode.hpp"
#include "protocol/guard/pattern.hpp"
#include "protocol/value_access.hpp"

#include <boost/multiprecision/cpp_int.hpp>

namespace parley {
namespace {

using Big = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

/// No operator gives a string, so both sides are leaves.
[[gnu::noinline]] std::int64_t on_strings(const Expr& expr, const Frame& frame) {
  const Value& left = frame[*expr.left];
  if (expr.op == Op::length) return static_cast<std::int64_t>(count_code_points(left.as_string()));
  if (expr.op == Op::matches) return expr.right->pattern->matches(left.as_string()) ? 1 : 0;
  return (left == frame[*expr.right]) == (expr.op == Op::equal) ? 1 : 0;
}

/// Computes in `Number`, with 0 and 1 for truth. After a fault the numbers mean nothing.
template <typename Number>
class Evaluator {
 public:
  explicit Evaluator(const Frame& frame) : frame_(frame) {}

  Number value(const Expr& expr) { return expr.left ? operation(expr) : Number(ValueAccess::number(frame_[expr])); }
  [[nodiscard]] Evaluation status() const { return status_; }

 private:
  Number operation(const Expr& expr) {
    if (expr.left->type == Type::string) return on_strings(expr, frame_);
    const Number left = value(*expr.left);
    switch (expr.op) {
      case Op::negate: return arithmetic(Op::subtract, 0, left);
      case Op::logical_not: return truth(left == 0);
      case Op::when:
      case Op::logical_and: return left == 0 ? left : value(*expr.right);
      case Op::logical_or: return left != 0 ? left : value(*expr.right);
      default: break;
    }
    const Number right = value(*expr.right);
    switch (expr.op) {
      case Op::less: return truth(left < right);
      case Op::less_equal: return truth(left <= right);
      case Op::greater: return truth(left > right);
      case Op::greater_equal: return truth(left >= right);
      case Op::equal: return truth(left == right);
      case Op::not_equal: return truth(left != right);
      case Op::divide:
      case Op::modulo: return division(expr.op, left, right);
      default: return arithmetic(expr.op, left, right);
    }
  }

  Number arithmetic(Op op, const Number& a, const Number& b) {
    if constexpr (std::is_same_v<Number, Big>) {
      if (op == Op::multiply) return a * b;
      return op == Op::add ? a + b : a - b;
    } else {
      Number result = 0;
      if (op == Op::add && !__builtin_add_overflow(a, b, &result)) return result;
      if (op == Op::subtract && !__builtin_sub_overflow(a, b, &result)) return result;
      if (op == Op::multiply && !__builtin_mul_overflow(a, b, &result)) return result;
      return fault(Evaluation::too_large);
    }
  }

  Number division(Op op, const Number& a, const Number& b) {
    if (b == 0) return fault(Evaluation::divides_by_zero);
    if (b == -1) return op == Op::modulo ? Number(0) : arithmetic(Op::subtract, 0, a);
    const Number remainder = a % b;
    if (remainder >= 0) return op == Op::modulo ? remainder : a / b;
    if (op == Op::modulo) return b > 0 ? remainder + b : remainder - b;
    return a / b + (b > 0 ? -1 : 1);
  }

  static Number truth(bool is_true) { return is_true ? 1 : 0; }
  Number fault(Evaluation cause) {
    if (status_ == Evaluation::ok) status_ = cause;
    return 0;
  }

  const Frame& frame_;
  Evaluation status_ = Evaluation::ok;
};

[[gnu::noinline]] Evaluation compute_big(const Expr& expr, const Frame& frame, std::int64_t& result) {
  Evaluator<Big> evaluator(frame);
  const Big big = evaluator.value(expr);
  if (evaluator.status() != Evaluation::ok) return evaluator.status();
  if (big < INT64_MIN || big > INT64_MAX) return Evaluation::too_large;
  result = big.convert_to<std::int64_t>();
  return Evaluation::ok;
}

Evaluation compute(const Expr& expr, const Frame& frame, std::int64_t& result) {
  Evaluator<std::int64_t> evaluator(frame);
  result = evaluator.value(expr);
  return evaluator.status() == Evaluation::too_large ? compute_big(expr, frame, result) : evaluator.status();
}

}  // namespace

Evaluation evaluate(const Expr& expr, const Frame& frame, Value& result) {
  if (!expr.left) {
    result = frame[expr];
    return Evaluation::ok;
  }
  std::int64_t number = 0;
  const Evaluation status = compute(expr, frame, number);
  if (status == Evaluation::ok) result = expr.type == Type::boolean ? Value(number != 0) : Value(number);
  return status;
}

bool holds(const Expr& condition, const Frame& frame) {
  std::int64_t truth = 0;
  return compute(condition, frame, truth) == Evaluation::ok && truth != 0;
}

}  // namespace parley
