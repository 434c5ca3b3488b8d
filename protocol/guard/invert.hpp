#pragma once

#include <optional>

#include "protocol/guard/expr.hpp"

namespace parley {

/// A variable of a guard.
struct Slot {
  Op kind = Op::payload;
  std::uint32_t index = 0;
  Type type = Type::integer;

  [[nodiscard]] bool is(const Expr& node) const { return node.op == kind && node.slot == index; }
  bool operator==(const Slot&) const = default;
};

/// The variables of `expr`, each once.
std::vector<Slot> variables_of(const ExprPtr& expr);

/// A comparison solved for one variable, which then reads `variable relation bound`.
struct Inversion {
  ExprPtr bound;
  Op relation = Op::equal;
  /// False if the variable stood under a product. Then `bound` is rounded, and `relation` may be reversed.
  bool exact = true;
};

/// What is solved for: the variable, or `len(variable)`.
enum class Subject : std::uint8_t { value, length };

/// Nothing unless `variable` occurs once, and its subject under no other operators than `+`, `-` and `*`.
std::optional<Inversion> solved_for(const Expr& comparison, const Slot& variable, Subject subject = Subject::value);

}  // namespace parley
