#include "protocol/guard/expr.hpp"

#include "base/limits.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/compile.hpp"
#include "protocol/guard/pattern.hpp"
#include "protocol/value_access.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

namespace parley {
namespace {

struct Spelling {
  std::string_view symbol;
  int binding;
};

Spelling spelling_of(Op op) {
  switch (op) {
    case Op::logical_or: return {"||", 1};
    case Op::logical_and: return {"&&", 2};
    case Op::equal: return {"==", 3};
    case Op::not_equal: return {"!=", 3};
    case Op::less: return {"<", 4};
    case Op::less_equal: return {"<=", 4};
    case Op::greater: return {">", 4};
    case Op::greater_equal: return {">=", 4};
    case Op::add: return {"+", 5};
    case Op::subtract: return {"-", 5};
    case Op::multiply: return {"*", 6};
    case Op::divide: return {"/", 6};
    case Op::modulo: return {"%", 6};
    case Op::negate: return {"-", 7};
    case Op::logical_not: return {"!", 7};
    default: return {"", 8};
  }
}

enum class Reader : std::uint8_t { parser, person };

bool sets_member(const Expr& expr) {
  return expr.op == Op::equal && expr.left->op == Op::next && expr.left->name.find('[') != std::string::npos;
}

std::string printed(const ExprPtr& expr, int context, Reader reader) {
  const auto inner = [&](const ExprPtr& part, int binding = 0) { return printed(part, binding, reader); };
  if (expr->op == Op::literal) return expr->literal.to_json();
  if (expr->is_variable()) return expr->op == Op::next ? expr->name + "'" : expr->name;
  if (expr->op == Op::over_members) return expr->name + "(" + inner(expr->left) + ")";
  if (reader == Reader::person && (!expr->name.empty() || sets_member(*expr))) return expr->name;
  if (expr->op == Op::member) return inner(expr->left) + "[" + inner(expr->right) + "]";
  if (expr->op == Op::length) return "len(" + inner(expr->left) + ")";
  if (expr->op == Op::matches || expr->op == Op::when)
    return (expr->op == Op::when ? "when(" : "matches(") + inner(expr->left) + ", " + inner(expr->right) + ")";
  const auto [symbol, binding] = spelling_of(expr->op);
  const std::string left = inner(expr->left, expr->right ? binding : binding + 1);
  const std::string right =
      expr->right ? inner(expr->right, expr->op >= Op::logical_and ? binding : binding + 1) : "";
  if (expr->right && (left.empty() || right.empty())) return left + right;
  const std::string text = expr->right ? fmt::format("{} {} {}", left, symbol, right) : std::string(symbol) + left;
  return binding < context ? "(" + text + ")" : text;
}

bool is_logical(Op op) { return op == Op::logical_not || op == Op::logical_and || op == Op::logical_or; }

void collect_conjuncts(const ExprPtr& expr, std::vector<ExprPtr>& found) {
  if (!expr || (expr->op == Op::literal && expr->literal == Value(true))) return;
  if (expr->op != Op::logical_and) {
    found.push_back(expr);
    return;
  }
  collect_conjuncts(expr->left, found);
  collect_conjuncts(expr->right, found);
}

ExprPtr finished(Expr expr) {
  expr.routine = routine_for(expr);
  return std::make_shared<const Expr>(std::move(expr));
}

}  // namespace

ExprPtr make_literal(Value value, Place place) {
  Expr expr;
  expr.type = value.type();
  expr.literal = std::move(value);
  expr.place = place;
  return finished(std::move(expr));
}

ExprPtr make_variable(Op op, std::uint32_t slot, Type type, std::string name, Place place) {
  Expr expr;
  expr.op = op;
  expr.slot = slot;
  expr.type = type;
  expr.name = std::move(name);
  expr.place = place;
  return finished(std::move(expr));
}

ExprPtr make_pattern(const std::string& text, Place place) {
  Expr expr = *make_literal(text, place);
  expr.pattern = std::make_shared<const Pattern>(text, place);
  return std::make_shared<const Expr>(std::move(expr));
}

ExprPtr make_operation(Op op, ExprPtr left, ExprPtr right, Place place) {
  assert(op != Op::matches || right->pattern);
  Expr expr;
  expr.op = op;
  expr.type = expr.is_comparison() || is_logical(op) || op == Op::matches ? Type::boolean : Type::integer;
  expr.depth = 1 + std::max(left->depth, right ? right->depth : 0);
  expr.size = 1 + left->size + (right ? right->size : 0);
  expr.left = std::move(left);
  expr.right = std::move(right);
  expr.place = place;
  if (expr.depth > limits::guard_depth || expr.size > limits::guard_size) {
    throw PlacedError(Error::Kind::unsupported, place,
                      fmt::format("the guard is past the limit of {} in a row or {} in all",
                                  counted(limits::guard_depth, "operator"), counted(limits::guard_size, "term")));
  }
  return finished(std::move(expr));
}

ExprPtr named(const ExprPtr& operation, std::string name) {
  assert(operation->left);
  Expr expr = *operation;
  expr.name = std::move(name);
  return std::make_shared<const Expr>(std::move(expr));
}

ExprPtr negation(const ExprPtr& condition) {
  if (condition->op == Op::literal) return make_literal(!condition->literal.as_bool());
  return condition->op == Op::logical_not ? condition->left
                                          : make_operation(Op::logical_not, condition, nullptr, condition->place);
}

ExprPtr conjoin(ExprPtr left, ExprPtr right) {
  if (!left) return right;
  if (!right) return left;
  const Place place = left->place;
  return make_operation(Op::logical_and, std::move(left), std::move(right), place);
}

std::vector<ExprPtr> conjuncts_of(const ExprPtr& expr) {
  std::vector<ExprPtr> found;
  collect_conjuncts(expr, found);
  return found;
}

bool is_same(const ExprPtr& a, const ExprPtr& b) {
  if (a == b || !a || !b) return a == b;
  return a->op == b->op && a->slot == b->slot && a->literal == b->literal && is_same(a->left, b->left) &&
         is_same(a->right, b->right);
}

void for_each_node(const ExprPtr& expr, const std::function<void(const Expr&)>& visit) {
  if (!expr) return;
  visit(*expr);
  for_each_node(expr->left, visit);
  for_each_node(expr->right, visit);
}

std::vector<std::uint32_t> slots_in(const ExprPtr& expr, Op kind) {
  std::vector<std::uint32_t> slots;
  for_each_node(expr, [&](const Expr& node) {
    if (node.op == kind) slots.push_back(node.slot);
  });
  sort_unique(slots);
  return slots;
}

bool looks_into_strings(const ExprPtr& expr) {
  return expr && (expr->op == Op::length || expr->op == Op::matches || looks_into_strings(expr->left) ||
                  looks_into_strings(expr->right));
}

bool is_over_registers(const ExprPtr& expr) {
  bool has_register = false;
  bool has_other = false;
  for_each_node(expr, [&](const Expr& node) {
    if (node.is_variable()) (node.op == Op::current ? has_register : has_other) = true;
  });
  return has_register && !has_other;
}

bool may_divide_by_zero(const ExprPtr& expr) {
  bool may = false;
  for_each_node(expr, [&](const Expr& node) {
    const bool divides = node.op == Op::divide || node.op == Op::modulo;
    may = may || (divides && (node.right->op != Op::literal || node.right->literal == Value(0)));
  });
  return may;
}

ExprPtr substitute(const ExprPtr& expr, const std::function<ExprPtr(const Expr&)>& replacement) {
  if (!expr || expr->op == Op::literal) return expr;
  if (expr->is_variable()) {
    ExprPtr replaced = replacement(*expr);
    return replaced ? replaced : expr;
  }
  ExprPtr left = substitute(expr->left, replacement);
  ExprPtr right = substitute(expr->right, replacement);
  if (left == expr->left && right == expr->right) return expr;
  const ExprPtr made = make_operation(expr->op, std::move(left), std::move(right), expr->place);
  return expr->name.empty() ? made : named(made, expr->name);
}

void check_type(const ExprPtr& expr, Type wanted) {
  if (expr->type == Type::opaque) {
    throw PlacedError(Error::Kind::ill_formed, expr->place,
                      in_quotes(expr->name) + " has an opaque type; a guard can read only int, bool and string");
  }
  if (expr->op == Op::over_members || expr->op == Op::member) {
    throw PlacedError(Error::Kind::ill_formed, expr->place,
                      in_quotes(to_string(expr)) + " needs a payload that is named inside a Scribble 'foreach'");
  }
  if (expr->left) {
    Type operand = is_logical(expr->op) ? Type::boolean : Type::integer;
    if (expr->op == Op::equal || expr->op == Op::not_equal) operand = expr->left->type;
    if (expr->op == Op::length || expr->op == Op::matches) operand = Type::string;
    check_type(expr->left, expr->op == Op::when ? Type::boolean : operand);
    if (expr->right) check_type(expr->right, operand);
  }
  if (expr->type != wanted) {
    throw PlacedError(Error::Kind::ill_formed, expr->place,
                      fmt::format("type error: {} is of type {}, but {} is needed here",
                                  in_quotes(as_written(expr)), name_of(expr->type), name_of(wanted)));
  }
}

std::string to_string(const ExprPtr& expr) { return expr ? printed(expr, 0, Reader::parser) : "true"; }

std::string as_written(const ExprPtr& expr) { return expr ? printed(expr, 0, Reader::person) : ""; }

}  // namespace parley
