#pragma once

#include "protocol/guard/expr.hpp"

#include <map>
#include <optional>
#include <string>

namespace parley {

/// Equal for two expressions exactly when `is_same` holds of them.
std::string key_of(const ExprPtr& expr);

/// An integer expression as a constant plus multiples of atoms, so that `30 + a + a / 10` and `a / 10 + a + 30`
/// are equal. An atom is a variable, or an operation that is not linear with its operands in this form.
struct LinearForm {
  struct Multiple {
    ExprPtr atom;
    std::int64_t factor = 0;
  };

  LinearForm() = default;
  explicit LinearForm(const ExprPtr& expr);
  static LinearForm difference(const ExprPtr& left, const ExprPtr& right);

  /// False if a number does not fit, and then the form means nothing.
  [[nodiscard]] bool add(const LinearForm& other, std::int64_t times);
  /// Drops the constant, and divides by what the factors have in common, so that the first is positive. Returns
  /// that divisor. There must be an atom.
  std::int64_t make_primitive();
  [[nodiscard]] ExprPtr expr() const;
  [[nodiscard]] bool has_only_variables() const;

  std::map<std::string, Multiple> multiples;  ///< by the key of the atom; no factor is 0
  std::int64_t constant = 0;
};

/// A comparison of integers, as `form <= bound` or `form == bound` or the negation of one, with a primitive form.
/// So `a > b` and `b + 1 <= a` are one cut, and `b >= a` is its opposite.
struct Cut {
  /// Nothing for any other condition, or one that is always or never true.
  static std::optional<Cut> of(const Expr& condition);

  /// Without the negation.
  [[nodiscard]] ExprPtr expr() const;

  ExprPtr form;
  std::int64_t bound = 0;
  bool is_equation = false;
  bool is_negated = false;
};

/// The integers from `low` to `high`. The ends of 64 bits stand for no bound.
struct Interval {
  std::int64_t low = INT64_MIN;
  std::int64_t high = INT64_MAX;

  /// Takes in that the form is at most `bound`, or equal to it; or that it is not.
  void narrow(std::int64_t bound, bool is_equation, bool holds);
  /// Whether the same holds throughout, or nowhere.
  [[nodiscard]] std::optional<bool> decides(std::int64_t bound, bool is_equation) const;
};

}  // namespace parley
