#pragma once

#include <z3++.h>

#include <map>
#include <optional>

#include "protocol/guard/expr.hpp"
#include "solver/string_code.hpp"

namespace parley {

using Terms = std::vector<z3::expr>;

/// The terms that stand for a guard's variables.
struct Bindings {
  Terms payload;
  Terms current;
  Terms next;
};

/// Owns a Z3 context, and translates between it and guards. Each string is a number: any, if strings are only
/// compared, and otherwise that of a `StringCode`.
/// The context is meant for a short-lived process: Z3 4.8's C++ layer leaks terms on move assignment.
class SmtContext {
 public:
  SmtContext();
  /// For a process that ends with its work: the context is never torn down, which would take longer than most work.
  static SmtContext& for_this_process();

  /// Begins a question, after which no earlier term may be used. `most_strings` bounds the variables and the
  /// further constants of a question.
  void prepare_for(const std::vector<ExprPtr>& formulas, std::size_t most_strings);
  /// The term stands for a string. Without `len` and `matches`, every number does.
  z3::expr is_string(const z3::expr& term);
  /// By so much the numbers of two strings may differ that have one length; 0 without `len` and `matches`.
  [[nodiscard]] std::int64_t string_stride() const { return code_ ? code_->stride() : 0; }

  [[nodiscard]] z3::context& context() { return context_; }
  z3::expr fresh(Type type);
  Terms fresh_like(const Terms& terms);
  z3::expr term(const Value& value);
  /// The value of `expr` wherever it does not divide by zero.
  z3::expr term(const Expr& expr, const Bindings& bindings);
  /// True exactly when the evaluator's `holds` is.
  z3::expr holds(const Expr& condition, const Bindings& bindings);
  /// Nothing if the number needs more than 64 bits, or the string is too long.
  std::optional<Value> value(const z3::expr& constant, Type type) const;

  z3::expr all(const Terms& conditions);
  z3::expr any(const Terms& conditions);
  z3::expr_vector vector(const Terms& terms);
  z3::expr replaced(z3::expr expr, const Terms& from, const Terms& to);
  Terms replaced(const Terms& terms, const Terms& from, const Terms& to);
  /// Each integer among `terms` lies between the bounds.
  z3::expr within(const Terms& terms, std::int64_t low, std::int64_t high);

  /// A solver for which each check may take `effort`, in Z3's repeatable units of work.
  z3::solver solver(unsigned effort);
  /// One formula, on a shared solver. For `sat`, `model` is set if it is not null.
  z3::check_result check(const z3::expr& formula, std::optional<z3::model>* model = nullptr);
  void set_effort(unsigned effort);
  [[nodiscard]] unsigned effort() const { return effort_; }

 private:
  /// For work that never calls `set_effort`: enough for a question about one step.
  static constexpr unsigned initial_effort = 200'000;

  /// Evaluating `expr`, with `&&` and `||` skipping their right sides as usual, divides by no zero.
  z3::expr defined(const Expr& expr, const Bindings& bindings);

  z3::expr has_class(const z3::expr& term, std::int64_t string_class, std::int64_t serials);

  z3::context context_;
  std::unique_ptr<StringCode> code_;
  unsigned effort_ = initial_effort;
  z3::solver shared_;
  int constants_ = 0;
  std::map<std::string, std::int64_t> string_numbers_;
  std::vector<std::string> strings_;
};

Terms operator+(Terms front, const Terms& back);
/// These three use model completion: a constant that the model leaves free is given a value too.
z3::expr value_in(const z3::model& model, const z3::expr& term);
bool is_true_in(const z3::model& model, const z3::expr& condition);
Terms values_in(const z3::model& model, const Terms& terms);
/// The constants that `expr` mentions.
Terms constants_in(const z3::expr& expr);
bool mentions(const z3::expr& expr, const z3::expr& constant);

}  // namespace parley
