#include "protocol/guard/linear_form.hpp"

#include "protocol/guard/evaluate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <numeric>

namespace parley {
namespace {

/// Leaves room to negate a number, and to step to its neighbours, without reaching an end of 64 bits.
constexpr std::int64_t largest = INT64_MAX - 4;

bool add_product(std::int64_t& sum, std::int64_t a, std::int64_t b) {
  const __int128_t result = sum + __int128_t{a} * b;
  sum = static_cast<std::int64_t>(result);
  return result >= -largest && result <= largest;
}

LinearForm atom_form(const ExprPtr& atom) {
  LinearForm form;
  form.multiples[key_of(atom)] = {atom, 1};
  return form;
}

ExprPtr operation(Op op, ExprPtr left, ExprPtr right) {
  return make_operation(op, std::move(left), std::move(right), {});
}

/// `a * left + b * right`. Nothing if it does not fit, or loses a division that the whole needs to be defined.
std::optional<LinearForm> combined(const LinearForm& left, std::int64_t a, const LinearForm& right = {},
                                   std::int64_t b = 0) {
  LinearForm sum;
  if (!sum.add(left, a) || !sum.add(right, b)) return {};
  for (const auto& [key, each] : left.multiples) {
    if (!sum.multiples.contains(key) && may_divide_by_zero(each.atom)) return {};
  }
  return sum;
}

std::optional<LinearForm> product(LinearForm left, LinearForm right) {
  if (left.multiples.empty()) return combined(right, left.constant);
  if (right.multiples.empty()) return combined(left, right.constant);
  const std::int64_t a = left.constant == 0 ? left.make_primitive() : 1;
  const std::int64_t b = right.constant == 0 ? right.make_primitive() : 1;
  ExprPtr first = left.expr();
  ExprPtr second = right.expr();
  if (key_of(second) < key_of(first)) std::swap(first, second);
  const std::optional<LinearForm> scaled = combined(atom_form(operation(Op::multiply, first, second)), a);
  return scaled ? combined(*scaled, b) : std::nullopt;
}

std::optional<LinearForm> form_of(const ExprPtr& expr) {
  LinearForm number;
  switch (expr->op) {
    case Op::literal: number.constant = expr->literal.as_int(); return combined(number, 1);
    case Op::negate: return combined(LinearForm(expr->left), -1);
    case Op::add: return combined(LinearForm(expr->left), 1, LinearForm(expr->right), 1);
    case Op::subtract: return combined(LinearForm(expr->left), 1, LinearForm(expr->right), -1);
    case Op::multiply: return product(LinearForm(expr->left), LinearForm(expr->right));
    case Op::divide:
    case Op::modulo: break;
    default: return {};
  }
  const ExprPtr atom = operation(expr->op, LinearForm(expr->left).expr(), LinearForm(expr->right).expr());
  const bool is_number = atom->left->op == Op::literal && atom->right->op == Op::literal &&
                         compute(*atom, {}, number.constant) == Evaluation::ok;
  return is_number ? combined(number, 1) : atom_form(atom);
}

}  // namespace

std::string key_of(const ExprPtr& expr) {
  if (!expr) return "";
  if (expr->op == Op::literal) return expr->literal.to_json();
  if (!expr->left) return fmt::format("#{:02}:{:04}", static_cast<int>(expr->op), expr->slot);
  return fmt::format("({} {} {})", static_cast<int>(expr->op), key_of(expr->left), key_of(expr->right));
}

LinearForm::LinearForm(const ExprPtr& expr) {
  assert(expr->type == Type::integer);
  std::optional<LinearForm> form = form_of(expr);
  *this = form ? std::move(*form) : atom_form(expr);
}

LinearForm LinearForm::difference(const ExprPtr& left, const ExprPtr& right) {
  return LinearForm(operation(Op::subtract, left, right));
}

bool LinearForm::add(const LinearForm& other, std::int64_t times) {
  for (const auto& [key, each] : other.multiples) {
    Multiple& own = multiples.try_emplace(key, Multiple{each.atom}).first->second;
    if (!add_product(own.factor, each.factor, times)) return false;
    if (own.factor == 0) multiples.erase(key);
  }
  return add_product(constant, other.constant, times);
}

std::int64_t LinearForm::make_primitive() {
  assert(!multiples.empty());
  std::int64_t divisor = 0;
  for (const auto& [key, each] : multiples) divisor = std::gcd(divisor, each.factor);
  if (multiples.begin()->second.factor < 0) divisor = -divisor;
  for (auto& [key, each] : multiples) each.factor /= divisor;
  constant = 0;
  return divisor;
}

ExprPtr LinearForm::expr() const {
  ExprPtr sum;
  const auto append = [&](const ExprPtr& size, bool is_negative) {
    if (sum)
      sum = operation(is_negative ? Op::subtract : Op::add, sum, size);
    else
      sum = is_negative ? operation(Op::negate, size, nullptr) : size;
  };
  for (const auto& [key, each] : multiples) {
    const std::int64_t size = std::abs(each.factor);
    append(size == 1 ? each.atom : operation(Op::multiply, make_literal(size), each.atom), each.factor < 0);
  }
  if (!sum) return make_literal(constant);
  if (constant != 0) append(make_literal(std::abs(constant)), constant < 0);
  return sum;
}

bool LinearForm::has_only_variables() const {
  return std::ranges::all_of(multiples, [](const auto& entry) { return entry.second.atom->is_variable(); });
}

std::optional<Cut> Cut::of(const Expr& condition) {
  if (!condition.is_comparison() || condition.left->type != Type::integer) return {};
  const bool is_reversed = condition.op == Op::greater || condition.op == Op::greater_equal;
  LinearForm form = is_reversed ? LinearForm::difference(condition.right, condition.left)
                                : LinearForm::difference(condition.left, condition.right);
  if (form.multiples.empty()) return {};
  const std::int64_t limit = -form.constant - (condition.op == Op::less || condition.op == Op::greater ? 1 : 0);
  const std::int64_t factor = form.make_primitive();
  if (condition.op == Op::equal || condition.op == Op::not_equal) {
    if (limit % factor != 0) return {};
    return Cut{form.expr(), limit / factor, /*is_equation=*/true, condition.op == Op::not_equal};
  }
  const std::int64_t rounded = euclidean_quotient(limit, std::abs(factor));
  return Cut{form.expr(), factor > 0 ? rounded : -rounded - 1, /*is_equation=*/false, factor < 0};
}

ExprPtr Cut::expr() const { return operation(is_equation ? Op::equal : Op::less_equal, form, make_literal(bound)); }

void Interval::narrow(std::int64_t bound, bool is_equation, bool holds) {
  assert(bound > INT64_MIN && bound < INT64_MAX);
  if (holds) high = std::min(high, bound);
  if (holds && is_equation) low = std::max(low, bound);
  if (!holds && (is_equation ? low == bound : low <= bound)) low = bound + 1;
  if (!holds && is_equation && high == bound) high = bound - 1;
}

std::optional<bool> Interval::decides(std::int64_t bound, bool is_equation) const {
  if (low > bound || (is_equation && high < bound)) return false;
  if (high <= bound && (!is_equation || low == bound)) return true;
  return {};
}

}  // namespace parley
