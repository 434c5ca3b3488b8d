#include "protocol/guard/algebra.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/evaluate.hpp"

#include <numeric>
#include <utility>

namespace parley {
namespace {

/// An operation on literals becomes a literal.
ExprPtr folded(Op op, ExprPtr left, ExprPtr right) {
  ExprPtr made = make_operation(op, std::move(left), std::move(right), {});
  Value value;
  const bool is_closed = made->left->op == Op::literal && (!made->right || made->right->op == Op::literal);
  return is_closed && evaluate(*made, {}, value) == Evaluation::ok ? make_literal(value) : made;
}

bool is_literal(const ExprPtr& expr, bool truth) {
  return expr->op == Op::literal && expr->literal == Value(truth);
}

}  // namespace

bool Algebra::is_known(const ExprPtr& expr) const {
  if (!expr || expr->op == Op::literal) return true;
  if (expr->is_variable()) return contains(known_, Slot{expr->op, expr->slot, expr->type});
  return is_known(expr->left) && is_known(expr->right);
}

const std::string* Algebra::unknown_atom(const LinearForm& form) const {
  for (const auto& [key, each] : form.multiples) {
    if (!is_known(each.atom)) return &key;
  }
  return nullptr;
}

void Algebra::assume(const ExprPtr& term, const ExprPtr& value) {
  if (is_known(term)) return;
  if (term->type == Type::integer) return add_row(LinearForm::difference(term, value));
  if (term->op == Op::logical_not) return assume(term->left, negation(value));
  if ((term->op == Op::logical_and && is_literal(value, true)) ||
      (term->op == Op::logical_or && is_literal(value, false))) {
    assume(term->left, value);
    return assume(term->right, value);
  }
  if (const std::optional<Cut> cut = Cut::of(*term)) {
    const ExprPtr truth = cut->is_negated ? negation(value) : value;
    values_[key_of(cut->expr())] = truth;
    if (truth->op != Op::literal) return;
    Interval& range = ranges_[key_of(cut->form)];
    range.narrow(cut->bound, cut->is_equation, truth->literal.as_bool());
    if (range.low == range.high) assume(cut->form, make_literal(range.low));
    return;
  }
  if ((term->op == Op::equal || term->op == Op::not_equal) && is_literal(value, term->op == Op::equal)) {
    if (const ExprPtr right = rewritten(term->right))
      assume(term->left, right);
    else if (const ExprPtr left = rewritten(term->left))
      assume(term->right, left);
  }
  values_[key_of(term)] = value;
}

std::int64_t Algebra::reduce(LinearForm& form) const {
  std::int64_t times = 1;
  for (const auto& [pivot, row] : rows_) {
    const auto found = form.multiples.find(pivot);
    if (found == form.multiples.end()) continue;
    const std::int64_t theirs = row.multiples.at(pivot).factor;
    const std::int64_t common = std::gcd(found->second.factor, theirs) * (theirs < 0 ? -1 : 1);
    LinearForm sum;
    if (!sum.add(form, theirs / common) || !sum.add(row, -found->second.factor / common) ||
        __builtin_mul_overflow(times, theirs / common, &times))
      return 0;
    form = std::move(sum);
  }
  return times;
}

void Algebra::add_row(LinearForm form) {
  for (const auto& [key, each] : form.multiples) {
    if (each.atom->left && !is_known(each.atom)) atoms_.emplace(key, each.atom);
  }
  const std::string* pivot = reduce(form) != 0 ? unknown_atom(form) : nullptr;
  if (pivot != nullptr) rows_.push_back({std::string(*pivot), form});
}

bool Algebra::derive_atoms(const LinearForm& wanted) {
  // An operand looks only at its own atoms, or every order of the rows' atoms would be tried.
  std::map<std::string, ExprPtr> open = is_deriving_ ? std::map<std::string, ExprPtr>() : atoms_;
  for (const auto& [key, each] : wanted.multiples) {
    if (each.atom->left && !is_known(each.atom)) open.emplace(key, each.atom);
  }
  bool has_derived = false;
  for (const auto& [key, atom] : open) {
    if (!derived_.insert(key).second) continue;
    ExprPtr value = by_operands(atom);
    if (!value && atom->op == Op::modulo) value = by_other_remainder(*atom);
    if (value) assume(atom, value);
    if (!value) derived_.erase(key);
    has_derived = has_derived || value;
  }
  return has_derived;
}

ExprPtr Algebra::by_operands(const ExprPtr& expr) {
  if (!expr->left) return nullptr;
  const bool is_deriving = std::exchange(is_deriving_, is_deriving_ || expr->type == Type::integer);
  ExprPtr left = rewritten(expr->left);
  ExprPtr right = left && expr->right ? rewritten(expr->right) : nullptr;
  is_deriving_ = is_deriving;
  return left && (right || !expr->right) ? folded(expr->op, std::move(left), std::move(right)) : nullptr;
}

/// `(n + 1) % 3` is `(n % 3 + 1) % 3`.
ExprPtr Algebra::by_other_remainder(const Expr& remainder) {
  if (remainder.right->op != Op::literal || remainder.right->literal.as_int() <= 0) return nullptr;
  const auto without_deriving = [&](LinearForm form) {
    return reduce(form) == 1 && unknown_atom(form) == nullptr ? form.expr() : nullptr;
  };
  for (const auto& [key, other] : atoms_) {
    if (other->op != Op::modulo || other->right->op != Op::literal ||
        other->right->literal.as_int() % remainder.right->literal.as_int() != 0)
      continue;
    const ExprPtr known = without_deriving(LinearForm(other));
    for (const Op op : {Op::add, Op::subtract}) {
      const ExprPtr rest = folded(op == Op::add ? Op::subtract : Op::add, remainder.left, other->left);
      if (const ExprPtr offset = known ? without_deriving(LinearForm(rest)) : nullptr)
        return folded(Op::modulo, folded(op, offset, known), remainder.right);
    }
  }
  return nullptr;
}

ExprPtr Algebra::sum_of(const LinearForm& form) {
  do {
    LinearForm rest = form;
    const std::int64_t times = reduce(rest);
    if (times != 0 && unknown_atom(rest) == nullptr)
      return times == 1 ? rest.expr() : folded(Op::divide, rest.expr(), make_literal(times));
  } while (derive_atoms(form));
  return nullptr;
}

ExprPtr Algebra::truth_of(const ExprPtr& condition) {
  const std::optional<Cut> cut = Cut::of(*condition);
  const auto signed_truth = [&](const ExprPtr& truth) { return cut && cut->is_negated ? negation(truth) : truth; };
  if (const auto range = cut ? ranges_.find(key_of(cut->form)) : ranges_.end(); range != ranges_.end()) {
    if (const std::optional<bool> truth = range->second.decides(cut->bound, cut->is_equation))
      return signed_truth(make_literal(*truth));
  }
  if (const auto value = values_.find(key_of(cut ? cut->expr() : condition)); value != values_.end())
    return signed_truth(value->second);
  if (ExprPtr made = by_operands(condition)) return made;
  if (!condition->is_comparison() || condition->left->type != Type::integer) return nullptr;
  const ExprPtr difference = sum_of(LinearForm::difference(condition->left, condition->right));
  return difference ? folded(condition->op, difference, make_literal(0)) : nullptr;
}

ExprPtr Algebra::rewritten(const ExprPtr& expr) {
  if (is_known(expr)) return expr;
  if (work_left_ == 0) return nullptr;
  --work_left_;
  return expr->type == Type::integer ? sum_of(LinearForm(expr)) : truth_of(expr);
}

}  // namespace parley
