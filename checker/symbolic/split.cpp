#include "checker/symbolic/split.hpp"

#include "protocol/guard/guard.hpp"
#include "protocol/guard/invert.hpp"
#include "protocol/guard/linear_form.hpp"
#include "protocol/guard/terms.hpp"
#include "solver/linearise.hpp"
#include "solver/system.hpp"

namespace parley {
namespace {

constexpr std::int64_t most_cases = 64;

bool is_nonlinear(const Expr& node) {
  return (node.op == Op::multiply || node.op == Op::divide || node.op == Op::modulo) &&
         !variables_of(node.right).empty() && (node.op != Op::multiply || !variables_of(node.left).empty());
}

bool has_nonlinear_term(const ExprPtr& expr) {
  return expr && (is_nonlinear(*expr) || has_nonlinear_term(expr->left) || has_nonlinear_term(expr->right));
}

/// Splits the terms of one transition. Outside a factor's range the value of a term does not matter, as the state
/// is not reached with such values, or a linear condition fails.
class Splitter {
 public:
  Splitter(SmtContext& smt, const Protocol& protocol, const Transition& step, const ExprPtr& invariant,
           std::vector<ExprPtr>& sums)
      : smt_(smt),
        sums_(sums),
        bindings_{fresh_payload(smt, protocol, step.signature), fresh_registers(smt, protocol),
                  fresh_registers(smt, protocol)} {
    context_.push_back(holds_of(smt, invariant, bindings_.current));
    for (const ExprPtr& conjunct : conjuncts_of(step.guard ? step.guard->formula() : nullptr)) {
      if (!has_nonlinear_term(conjunct)) context_.push_back(smt.holds(*conjunct, bindings_));
    }
  }

  ExprPtr split(const ExprPtr& expr) {
    if (!has_nonlinear_term(expr)) return expr;
    const ExprPtr left = split(expr->left);
    const ExprPtr right = split(expr->right);
    if (is_nonlinear(*expr)) {
      const std::optional<Interval> of_right = range_of(expr->right);
      const std::optional<Interval> of_left = expr->op == Op::multiply ? range_of(expr->left) : std::nullopt;
      if (of_left && (!of_right || of_left->high - of_left->low < of_right->high - of_right->low))
        return by_cases(expr->op, right, left, *of_left);
      if (of_right) return by_cases(expr->op, left, right, *of_right);
    }
    return left == expr->left && right == expr->right ? expr : make_operation(expr->op, left, right, expr->place);
  }

 private:
  ExprPtr by_cases(Op op, const ExprPtr& other, const ExprPtr& factor, Interval range) {
    constexpr std::int64_t largest_result = 10'000;
    if ((other->size + factor->size) * (range.high - range.low + 1) > largest_result)
      return make_operation(op, other, factor, {});
    ExprPtr sum;
    for (std::int64_t number = range.low; number <= range.high; ++number) {
      const ExprPtr value = make_literal(number);
      const ExprPtr part = make_operation(Op::when, make_operation(Op::equal, factor, value, {}),
                                          make_operation(op, other, value, {}), {});
      sum = sum ? make_operation(Op::add, sum, part, {}) : part;
    }
    if (is_over_registers(sum) &&
        std::ranges::none_of(sums_, [&](const ExprPtr& other) { return is_same(sum, other); }))
      sums_.push_back(sum);
    return sum;
  }

  std::optional<Interval> range_of(const ExprPtr& factor) {
    if (has_nonlinear_term(factor)) return {};
    const z3::expr term = smt_.term(*factor, bindings_);
    const auto number = [&](std::int64_t value) { return smt_.context().int_val(value); };
    std::optional<Interval> range;
    for (z3::expr outside = smt_.all({});;) {
      std::optional<z3::model> model;
      if (smt_.check(smt_.all(context_) && outside, &model) == z3::unsat) return range;
      std::int64_t value = 0;
      if (!model || !value_in(*model, term).is_numeral_i64(value) || value < INT32_MIN || value > INT32_MAX)
        return {};
      if (!range && smt_.check(smt_.all(context_) &&
                               !smt_.within({term}, value - most_cases, value + most_cases)) != z3::unsat)
        return {};
      range = {std::min(value, range ? range->low : value), std::max(value, range ? range->high : value)};
      if (range->high - range->low >= most_cases) return {};
      outside = term < number(range->low) || term > number(range->high);
    }
  }

  SmtContext& smt_;
  std::vector<ExprPtr>& sums_;
  Bindings bindings_;
  Terms context_;
};

}  // namespace

std::optional<SplitProtocol> split_on_small_factors(SmtContext& smt, const Protocol& protocol,
                                                    const Invariants& invariants) {
  std::optional<Protocol> made;
  std::vector<ExprPtr> sums;
  for (const Transition& step : protocol.transitions) {
    std::optional<Splitter> splitter;
    const auto split = [&](const ExprPtr& expr) -> ExprPtr {
      if (!expr || expr->size > largest_term || !has_nonlinear_term(expr)) return nullptr;
      if (!splitter) splitter.emplace(smt, protocol, step, invariants[step.from], sums);
      ExprPtr result = splitter->split(expr);
      if (result != expr && !made) made = protocol;
      return result != expr ? result : nullptr;
    };
    if (const ExprPtr formula = split(step.guard ? step.guard->formula() : nullptr))
      made->transitions[step.id].guard = std::make_shared<const Guard>(formula);
    if (const ExprPtr invariant = split(step.invariant)) made->transitions[step.id].invariant = invariant;
    for (std::size_t i = 0; i < step.assertions.size(); ++i) {
      if (const ExprPtr condition = split(step.assertions[i].condition))
        made->transitions[step.id].assertions[i].condition = condition;
    }
  }
  if (!made) return {};
  return SplitProtocol{std::move(*made), std::move(sums)};
}

}  // namespace parley
