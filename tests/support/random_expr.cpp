#include "tests/support/random_expr.hpp"

namespace parley::test {

Value random_number(Random& random) {
  const std::int64_t small = random.between(0, 3);
  switch (random.below(8)) {
    case 0: return INT64_MAX - small;
    case 1: return INT64_MIN + small;
    case 2: return static_cast<std::int64_t>(random.next());
    case 3: return 0;
    default: return random.between(-9, 9);
  }
}

Value small_number(Random& random) { return random.between(-6, 6); }

ExprPtr random_expr(Random& random, Type type, std::size_t depth, Value (*number)(Random&)) {
  const auto among = [&](Op first, Op last) {
    return static_cast<Op>(random.between(static_cast<int>(first), static_cast<int>(last)));
  };
  const auto operand = [&](Type of) { return random_expr(random, of, depth == 0 ? 0 : depth - 1, number); };
  const auto binary = [&](Op op, Type of) {
    ExprPtr left = operand(of);
    return make_operation(op, std::move(left), operand(of), {});
  };
  if (type == Type::boolean) {
    if (depth == 0 || random.one_in(2)) return binary(among(Op::less, Op::not_equal), Type::integer);
    return random.one_in(4) ? make_operation(Op::logical_not, operand(type), nullptr, {})
                            : binary(among(Op::equal, Op::logical_or), type);
  }
  if (depth > 0 && !random.one_in(3)) {
    return random.one_in(8) ? make_operation(Op::negate, operand(type), nullptr, {})
                            : binary(among(Op::multiply, Op::subtract), type);
  }
  const auto slot = static_cast<std::uint32_t>(random.below(4));
  if (slot == 3) return make_literal(number(random));
  return slot == 2 ? make_variable(Op::payload, 0, type, "x")
                   : make_variable(Op::current, slot, type, slot == 0 ? "a" : "b");
}

}  // namespace parley::test
