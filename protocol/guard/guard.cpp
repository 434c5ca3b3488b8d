#include "protocol/guard/guard.hpp"

#include <algorithm>
#include <optional>

#include "base/sorted.hpp"

namespace parley {
namespace {

std::optional<Guard::Update> as_update(const ExprPtr& conjunct) {
  if (conjunct->op == Op::next) return Guard::Update{conjunct->slot, make_literal(true)};
  if (conjunct->op == Op::logical_not && conjunct->left->op == Op::next) {
    return Guard::Update{conjunct->left->slot, make_literal(false)};
  }
  if (conjunct->op != Op::equal) return {};
  for (const auto& [target, value] :
       {std::pair(conjunct->left, conjunct->right), {conjunct->right, conjunct->left}}) {
    if (target->op == Op::next && slots_in(value, Op::next).empty()) return Guard::Update{target->slot, value};
  }
  return {};
}

ExprPtr value_fixed_by(const Expr& condition, std::uint32_t item) {
  const auto equates = [&](const ExprPtr& target, const ExprPtr& value) {
    return condition.op == Op::equal && target->op == Op::payload && target->slot == item &&
           slots_in(value, Op::payload).empty() && slots_in(value, Op::next).empty();
  };
  if (equates(condition.left, condition.right)) return condition.right;
  return equates(condition.right, condition.left) ? condition.left : nullptr;
}

}  // namespace

Guard::Guard(ExprPtr formula)
    : formula_(std::move(formula)),
      conditions_(conjuncts_of(formula_)),
      reads_(slots_in(formula_, Op::current)),
      writes_(slots_in(formula_, Op::next)),
      payload_read_(slots_in(formula_, Op::payload)) {
  for (std::size_t i = 0; i < conditions_.size();) {
    const std::optional<Update> update = as_update(conditions_[i]);
    if (!update) {
      ++i;
      continue;
    }
    conditions_.erase(conditions_.begin() + static_cast<std::ptrdiff_t>(i));
    for (ExprPtr& condition : conditions_) {
      condition = substitute(condition, [&](const Expr& used) {
        return used.op == Op::next && used.slot == update->slot ? update->value : nullptr;
      });
    }
    updates_.push_back(*update);
    i = 0;  // the substitution may have made an update of an earlier conjunct
  }
  for (const Update& update : updates_) {
    // `v == v` holds exactly when `v` is defined, which leaves the conditions to decide alone.
    if (!may_divide_by_zero(update.value)) continue;
    conditions_.push_back(make_operation(Op::equal, update.value, update.value, update.value->place));
  }
  implicit_ = writes_;
  for (const Update& update : updates_) std::erase(implicit_, update.slot);
  for (const ExprPtr& condition : conditions_) {
    for (const std::uint32_t slot : slots_in(condition, Op::current)) tested_.push_back(slot);
  }
  sort_unique(tested_);
  for (const std::uint32_t item : payload_read_) {
    ExprPtr value;
    for (auto each = conditions_.begin(); !value && each != conditions_.end(); ++each)
      value = value_fixed_by(**each, item);
    if (value) fixed_items_.push_back({item, value});
  }
}

}  // namespace parley
