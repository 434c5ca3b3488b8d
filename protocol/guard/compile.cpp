#include "protocol/guard/compile.hpp"

#include "base/text/unicode.hpp"
#include "protocol/guard/evaluate.hpp"
#include "protocol/guard/pattern.hpp"

namespace parley {
namespace {

enum class Operand : std::uint8_t { literal, payload, current, other };

template <Operand kind>
std::int64_t read(const Expr& expr, const Frame& frame, bool& failed) {
  if constexpr (kind == Operand::literal) return ValueAccess::number(expr.literal);
  if constexpr (kind == Operand::payload) return ValueAccess::number(frame.payload[expr.slot]);
  if constexpr (kind == Operand::current) return ValueAccess::number(frame.current[expr.slot]);
  return expr.routine(expr, frame, failed);
}

std::int64_t read_next(const Expr& expr, const Frame& frame, bool& /*failed*/) {
  return ValueAccess::number(frame.next[expr.slot]);
}

/// No operator gives a string, so both sides are leaves.
std::int64_t on_strings(const Expr& expr, const Frame& frame, bool& /*failed*/) {
  const Value& left = frame[*expr.left];
  if (expr.op == Op::length) return static_cast<std::int64_t>(count_code_points(left.as_string()));
  if (expr.op == Op::matches) return expr.right->pattern->matches(left.as_string()) ? 1 : 0;
  return (left == frame[*expr.right]) == (expr.op == Op::equal) ? 1 : 0;
}

template <Op op>
std::int64_t logical(const Expr& expr, const Frame& frame, bool& failed) {
  const std::int64_t left = read<Operand::other>(*expr.left, frame, failed);
  if constexpr (op == Op::logical_not) return left == 0 ? 1 : 0;
  return (left != 0) == (op == Op::logical_or) ? left : read<Operand::other>(*expr.right, frame, failed);
}

std::int64_t negated(const Expr& expr, const Frame& frame, bool& failed) {
  std::int64_t result = 0;
  if (__builtin_sub_overflow(0, read<Operand::other>(*expr.left, frame, failed), &result)) failed = true;
  return result;
}

template <Op op, Operand left, Operand right>
std::int64_t binary(const Expr& expr, const Frame& frame, bool& failed) {
  const std::int64_t a = read<left>(*expr.left, frame, failed);
  const std::int64_t b = read<right>(*expr.right, frame, failed);
  std::int64_t result = 0;
  bool fails = false;
  switch (op) {
    case Op::less: return a < b;
    case Op::less_equal: return a <= b;
    case Op::greater: return a > b;
    case Op::greater_equal: return a >= b;
    case Op::equal: return a == b;
    case Op::not_equal: return a != b;
    case Op::add: fails = __builtin_add_overflow(a, b, &result); break;
    case Op::subtract: fails = __builtin_sub_overflow(a, b, &result); break;
    case Op::multiply: fails = __builtin_mul_overflow(a, b, &result); break;
    default:
      fails = b == 0 || (b == -1 && a == INT64_MIN);
      if (!fails) result = op == Op::divide ? euclidean_quotient(a, b) : euclidean_remainder(a, b);
  }
  if (fails) failed = true;
  return result;
}

/// Calls `choose` with the operand's kind as a constant.
template <typename Choose>
Expr::Routine by_kind(const Expr& operand, Choose choose) {
  if (operand.op == Op::literal) return choose(std::integral_constant<Operand, Operand::literal>());
  if (operand.op == Op::payload) return choose(std::integral_constant<Operand, Operand::payload>());
  if (operand.op == Op::current) return choose(std::integral_constant<Operand, Operand::current>());
  return choose(std::integral_constant<Operand, Operand::other>());
}

template <Op op>
Expr::Routine binary_for(const Expr& expr) {
  return by_kind(*expr.left, [&]<Operand left>(std::integral_constant<Operand, left>) {
    return by_kind(*expr.right,
                   []<Operand right>(std::integral_constant<Operand, right>) { return &binary<op, left, right>; });
  });
}

}  // namespace

Expr::Routine routine_for(const Expr& expr) {
  if (expr.left && expr.left->type == Type::string) return on_strings;
  switch (expr.op) {
    case Op::literal: return read<Operand::literal>;
    case Op::payload: return read<Operand::payload>;
    case Op::current: return read<Operand::current>;
    case Op::next: return read_next;
    case Op::negate: return negated;
    case Op::logical_not: return logical<Op::logical_not>;
    case Op::when:
    case Op::logical_and: return logical<Op::logical_and>;
    case Op::logical_or: return logical<Op::logical_or>;
    case Op::multiply: return binary_for<Op::multiply>(expr);
    case Op::divide: return binary_for<Op::divide>(expr);
    case Op::modulo: return binary_for<Op::modulo>(expr);
    case Op::add: return binary_for<Op::add>(expr);
    case Op::subtract: return binary_for<Op::subtract>(expr);
    case Op::less: return binary_for<Op::less>(expr);
    case Op::less_equal: return binary_for<Op::less_equal>(expr);
    case Op::greater: return binary_for<Op::greater>(expr);
    case Op::greater_equal: return binary_for<Op::greater_equal>(expr);
    case Op::equal: return binary_for<Op::equal>(expr);
    case Op::not_equal: return binary_for<Op::not_equal>(expr);
    default: return nullptr;  // not bound yet, or ill typed
  }
}

}  // namespace parley
