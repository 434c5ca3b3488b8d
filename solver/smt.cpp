#include "solver/smt.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

namespace parley {

SmtContext::SmtContext() : shared_(solver(effort_)) {
  constexpr int most_megabytes = 4096;  // effort bounds Z3's time, and not its memory
  z3::set_param("memory_max_size", most_megabytes);
  z3::set_param("warning", false);
  term(Value(""));  // number 0, so a string that a model leaves free reads as empty
}

z3::expr SmtContext::fresh(Type type) {
  return context_.constant(context_.int_symbol(constants_++),
                           type == Type::boolean ? context_.bool_sort() : context_.int_sort());
}

SmtContext& SmtContext::for_this_process() {
  static auto* const smt = new SmtContext();
  return *smt;
}

void SmtContext::prepare_for(const std::vector<ExprPtr>& formulas, std::size_t most_strings) {
  code_.reset();
  constants_ = 0;
  string_numbers_.clear();
  strings_.clear();
  term(Value(""));
  if (std::ranges::any_of(formulas, looks_into_strings))
    code_ = std::make_unique<StringCode>(formulas, most_strings);
}

z3::expr SmtContext::has_class(const z3::expr& term, std::int64_t string_class, std::int64_t serials) {
  if (serials == code_->stride()) return context_.bool_val(true);
  const std::int64_t first = string_class * code_->width();
  return within({z3::mod(term, context_.int_val(code_->stride()))}, first, first + serials - 1);
}

z3::expr SmtContext::is_string(const z3::expr& term) {
  if (!code_) return context_.bool_val(true);
  const auto start_of = [&](std::int64_t length) { return context_.int_val(length * code_->stride()); };
  Terms cases;
  for (const StringCode::Band& band : code_->bands()) {
    Terms parts{term >= start_of(band.first_length), has_class(term, band.string_class, band.count)};
    if (band.last_length) parts.push_back(term < start_of(*band.last_length + 1));
    if (band.period > 1)
      parts.push_back(z3::mod(term - start_of(band.first_length), start_of(band.period)) < start_of(1));
    cases.push_back(all(parts));
  }
  return any(cases);
}

Terms SmtContext::fresh_like(const Terms& terms) {
  Terms made;
  for (const z3::expr& each : terms) made.push_back(fresh(each.is_bool() ? Type::boolean : Type::integer));
  return made;
}

z3::expr SmtContext::term(const Value& value) {
  if (value.type() == Type::boolean) return context_.bool_val(value.as_bool());
  if (value.type() == Type::integer) return context_.int_val(value.as_int());
  if (value.type() == Type::opaque) return context_.int_val(0);
  if (code_) return context_.int_val(code_->number_of(value.as_string()));
  const auto [entry, is_new] =
      string_numbers_.try_emplace(value.as_string(), static_cast<std::int64_t>(strings_.size()));
  if (is_new) strings_.push_back(value.as_string());
  return context_.int_val(entry->second);
}

z3::expr SmtContext::term(const Expr& expr, const Bindings& bindings) {
  switch (expr.op) {
    case Op::literal: return term(expr.literal);
    case Op::payload: return bindings.payload[expr.slot];
    case Op::current: return bindings.current[expr.slot];
    case Op::next: return bindings.next[expr.slot];
    case Op::negate: return -term(*expr.left, bindings);
    case Op::logical_not: return !term(*expr.left, bindings);
    case Op::length: return term(*expr.left, bindings) / context_.int_val(code_->stride());
    case Op::matches: {
      Terms cases;
      for (const std::int64_t each : code_->classes_matching(*expr.right))
        cases.push_back(has_class(term(*expr.left, bindings), each, code_->width()));
      return any(cases);
    }
    default: break;
  }
  const z3::expr left = term(*expr.left, bindings);
  const z3::expr right = term(*expr.right, bindings);
  const bool by_zero =
      (expr.op == Op::divide || expr.op == Op::modulo) && z3::eq(right.simplify(), context_.int_val(0));
  switch (expr.op) {
    case Op::when: return z3::ite(left, right, context_.int_val(0));
    case Op::multiply: return left * right;
    case Op::divide: return by_zero ? context_.int_val(0) : left / right;
    case Op::modulo: return by_zero ? context_.int_val(0) : z3::mod(left, right);
    case Op::add: return left + right;
    case Op::subtract: return left - right;
    case Op::less: return left < right;
    case Op::less_equal: return left <= right;
    case Op::greater: return left > right;
    case Op::greater_equal: return left >= right;
    case Op::equal: return left == right;
    case Op::not_equal: return !(left == right);
    case Op::logical_and: return left && right;
    default: return left || right;
  }
}

z3::expr SmtContext::defined(const Expr& expr, const Bindings& bindings) {
  if (!expr.left) return context_.bool_val(true);
  Terms parts{defined(*expr.left, bindings)};
  if (!expr.right) return parts.front();
  const z3::expr right = defined(*expr.right, bindings);
  if (expr.op == Op::divide || expr.op == Op::modulo)
    parts.push_back((!(term(*expr.right, bindings) == 0)).simplify());
  if (right.is_true()) return all(parts);
  if (expr.op == Op::logical_and || expr.op == Op::when)
    parts.push_back(!term(*expr.left, bindings) || right);
  else if (expr.op == Op::logical_or)
    parts.push_back(term(*expr.left, bindings) || right);
  else
    parts.push_back(right);
  return all(parts);
}

z3::expr SmtContext::holds(const Expr& condition, const Bindings& bindings) {
  return all({defined(condition, bindings), term(condition, bindings)});
}

std::optional<Value> SmtContext::value(const z3::expr& constant, Type type) const {
  if (type == Type::boolean) return constant.is_true();
  std::int64_t number = 0;
  const bool fits = constant.is_numeral_i64(number);
  if (type != Type::string) return fits ? std::optional<Value>(number) : std::nullopt;
  if (code_) return fits ? std::optional<Value>(code_->string_of(number)) : std::nullopt;
  if (fits && number >= 0 && static_cast<std::size_t>(number) < strings_.size())
    return strings_[static_cast<std::size_t>(number)];
  // Any other number stands for a string that differs from all that are known.
  std::string invented = "text" + constant.get_decimal_string(0);
  while (string_numbers_.contains(invented)) invented += '_';
  return invented;
}

z3::expr SmtContext::all(const Terms& conditions) {
  Terms kept;
  for (const z3::expr& condition : conditions) {
    if (!condition.is_true()) kept.push_back(condition);
  }
  if (kept.size() < 2) return kept.empty() ? context_.bool_val(true) : kept.front();
  return z3::mk_and(vector(kept));
}

z3::expr SmtContext::any(const Terms& conditions) {
  if (conditions.size() < 2) return conditions.empty() ? context_.bool_val(false) : conditions.front();
  return z3::mk_or(vector(conditions));
}

z3::expr_vector SmtContext::vector(const Terms& terms) {
  z3::expr_vector made(context_);
  for (const z3::expr& each : terms) made.push_back(each);
  return made;
}

z3::expr SmtContext::replaced(z3::expr expr, const Terms& from, const Terms& to) {
  return expr.substitute(vector(from), vector(to));
}

Terms SmtContext::replaced(const Terms& terms, const Terms& from, const Terms& to) {
  const z3::expr_vector sources = vector(from);
  const z3::expr_vector targets = vector(to);
  Terms made;
  for (z3::expr each : terms) made.push_back(each.substitute(sources, targets));
  return made;
}

z3::expr SmtContext::within(const Terms& terms, std::int64_t low, std::int64_t high) {
  Terms bounds;
  for (const z3::expr& each : terms) {
    if (each.is_int()) bounds.push_back(each >= context_.int_val(low) && each <= context_.int_val(high));
  }
  return all(bounds);
}

z3::solver SmtContext::solver(unsigned effort) {
  z3::solver made(context_, z3::solver::simple());
  z3::params options(context_);
  options.set("rlimit", effort);
  options.set("ctrl_c", false);
  made.set(options);
  return made;
}

void SmtContext::set_effort(unsigned effort) {
  if (std::exchange(effort_, effort) != effort) shared_ = solver(effort);
}

z3::check_result SmtContext::check(const z3::expr& formula, std::optional<z3::model>* model) {
  shared_.push();
  shared_.add(formula);
  const z3::check_result result = shared_.check();
  if (result == z3::sat && model != nullptr) model->emplace(shared_.get_model());
  // A solver that was stopped in the middle of its work is not trusted again.
  if (result == z3::unknown)
    shared_ = solver(effort_);
  else
    shared_.pop();
  return result;
}

Terms operator+(Terms front, const Terms& back) {
  for (const z3::expr& each : back) front.push_back(each);
  return front;
}

z3::expr value_in(const z3::model& model, const z3::expr& term) {
  return model.eval(term, /*model_completion=*/true);
}

bool is_true_in(const z3::model& model, const z3::expr& condition) { return value_in(model, condition).is_true(); }

Terms values_in(const z3::model& model, const Terms& terms) {
  Terms values;
  for (const z3::expr& each : terms) values.push_back(value_in(model, each));
  return values;
}

Terms constants_in(const z3::expr& expr) {
  Terms found;
  Terms open{expr};
  std::unordered_set<unsigned> seen{expr.id()};
  while (!open.empty()) {
    const z3::expr node = open.back();
    open.pop_back();
    if (!node.is_app()) continue;
    if (node.is_const() && node.decl().decl_kind() == Z3_OP_UNINTERPRETED) found.push_back(node);
    for (unsigned i = 0; i < node.num_args(); ++i) {
      if (seen.insert(node.arg(i).id()).second) open.push_back(node.arg(i));
    }
  }
  return found;
}

bool mentions(const z3::expr& expr, const z3::expr& constant) {
  const Terms all = constants_in(expr);
  return std::any_of(all.begin(), all.end(), [&](const z3::expr& each) { return z3::eq(each, constant); });
}

}  // namespace parley
