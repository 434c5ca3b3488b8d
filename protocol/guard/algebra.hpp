#pragma once

#include "protocol/guard/invert.hpp"
#include "protocol/guard/linear_form.hpp"

#include <set>

namespace parley {

/// Says an expression in terms of the variables that have values, with the help of some equations and bounds. From
/// `a + a / 10 == g` it makes `g + 30` of `30 + a + a / 10`, and from `t < 18` it makes `true` of `t < 20`.
///
/// It is Gaussian elimination over the atoms of `LinearForm`, with no solver. A result has the value of the
/// expression wherever the assumptions hold, and divides by zero just where the expression does.
class Algebra {
 public:
  explicit Algebra(std::vector<Slot> known) : known_(std::move(known)) {}

  /// The variable must be a new one.
  void add_known(Slot variable) { known_.push_back(variable); }
  /// `value` has only known variables.
  void assume(const ExprPtr& term, const ExprPtr& value);
  void assume(const ExprPtr& condition) { assume(condition, make_literal(true)); }

  /// Null if no way is found.
  ExprPtr rewritten(const ExprPtr& expr);

 private:
  /// `form` is 0, and no later row has the atom `pivot`.
  struct Row {
    std::string pivot;
    LinearForm form;
  };

  [[nodiscard]] bool is_known(const ExprPtr& expr) const;
  [[nodiscard]] const std::string* unknown_atom(const LinearForm& form) const;
  /// Takes the rows' pivots out of `form`, which then stands for so many times what it did. 0 on an overflow.
  std::int64_t reduce(LinearForm& form) const;
  void add_row(LinearForm form);
  /// Adds a row for each atom that follows from its operands. False if there is none.
  bool derive_atoms(const LinearForm& wanted);
  ExprPtr by_operands(const ExprPtr& expr);
  ExprPtr by_other_remainder(const Expr& remainder);
  ExprPtr sum_of(const LinearForm& form);
  ExprPtr truth_of(const ExprPtr& condition);

  std::vector<Slot> known_;
  std::vector<Row> rows_;
  std::map<std::string, ExprPtr> atoms_;    // the operations among the rows' unknown atoms
  std::set<std::string> derived_;           // those of them that have a row of their own, or are being worked on
  std::map<std::string, ExprPtr> values_;   // of conditions and strings
  std::map<std::string, Interval> ranges_;  // of the forms of cuts
  bool is_deriving_ = false;
  std::size_t work_left_ = 4'000;
};

}  // namespace parley
