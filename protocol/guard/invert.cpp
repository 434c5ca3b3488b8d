#include "protocol/guard/invert.hpp"

#include <cassert>

#include "base/sorted.hpp"

namespace parley {
namespace {

std::size_t occurrences(const ExprPtr& expr, const Slot& variable) {
  if (!expr) return 0;
  return variable.is(*expr) ? 1 : occurrences(expr->left, variable) + occurrences(expr->right, variable);
}

/// The relation with its sides swapped, or both negated.
Op mirrored(Op relation) {
  switch (relation) {
    case Op::less: return Op::greater;
    case Op::less_equal: return Op::greater_equal;
    case Op::greater: return Op::less;
    case Op::greater_equal: return Op::less_equal;
    default: return relation;
  }
}

}  // namespace

std::vector<Slot> variables_of(const ExprPtr& expr) {
  std::vector<Slot> found;
  for_each_node(expr, [&](const Expr& node) {
    const Slot slot{node.op, node.slot, node.type};
    if (node.is_variable() && !contains(found, slot)) found.push_back(slot);
  });
  return found;
}

// Isolates the variable as on paper: walks down to its one occurrence, and undoes each operator on the other side.
// `10 - (x + a) < b` becomes `x + a > 10 - b`, and then `x > 10 - b - a`. A product is undone by a division,
// which rounds, and by a factor whose sign is not known here; hence `exact`.
std::optional<Inversion> solved_for(const Expr& comparison, const Slot& variable, Subject subject) {
  assert(comparison.is_comparison());
  // The walk is quadratic in the depth, and the bound may be twice as deep, which `limits::guard_depth` must allow.
  constexpr std::uint32_t deepest = 200;
  const std::size_t on_left = occurrences(comparison.left, variable);
  if (comparison.depth > deepest || on_left + occurrences(comparison.right, variable) != 1) return {};
  const Expr* side = (on_left == 1 ? comparison.left : comparison.right).get();
  Inversion solved{.bound = on_left == 1 ? comparison.right : comparison.left,
                   .relation = on_left == 1 ? comparison.op : mirrored(comparison.op)};
  const auto operation = [&](Op op, ExprPtr left, ExprPtr right) {
    solved.bound = make_operation(op, std::move(left), std::move(right), comparison.place);
  };
  while (subject == Subject::value ? !variable.is(*side) : side->op != Op::length) {
    assert(side->left && "the variable is below this node");
    const bool in_left = occurrences(side->left, variable) == 1;
    const ExprPtr& other = in_left ? side->right : side->left;
    if (side->op == Op::add) {
      operation(Op::subtract, solved.bound, other);
    } else if (side->op == Op::subtract && in_left) {
      operation(Op::add, solved.bound, other);
    } else if (side->op == Op::subtract || side->op == Op::negate) {
      operation(Op::subtract, other ? other : make_literal(0), solved.bound);
      solved.relation = mirrored(solved.relation);
    } else if (side->op == Op::multiply) {
      operation(Op::divide, solved.bound, other);
      solved.exact = false;
    } else {
      return {};
    }
    side = (in_left ? side->left : side->right).get();
  }
  return solved;
}

}  // namespace parley
