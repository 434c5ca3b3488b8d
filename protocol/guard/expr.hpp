#pragma once

#include "base/text/source.hpp"

#include <parley/protocol/value.hpp>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace parley {

enum class Op : std::uint8_t {
  literal,
  name,     ///< as parsed; binding turns it into one of the next three
  payload,  ///< item `slot` of the message
  current,  ///< register `slot`
  next,     ///< register `slot` after the step
  negate,
  logical_not,
  length,   ///< of a string, in code points
  matches,  ///< its right side is a literal that has a `pattern`
  when,     ///< the right side if the left holds, and otherwise 0
  /// These two are as parsed, and binding writes them out: `count(left)` and its like, by `name`, and
  /// `left[right]`.
  over_members,
  member,
  multiply,
  divide,
  modulo,
  add,
  subtract,
  less,
  less_equal,
  greater,
  greater_equal,
  equal,
  not_equal,
  logical_and,
  logical_or,
};

class Pattern;
struct Expr;
struct Frame;
using ExprPtr = std::shared_ptr<const Expr>;

/// An immutable expression tree. The builders below keep it within the limits on depth and size.
struct Expr {
  /// Computes in 64 bits, with 0 and 1 for truth. It sets `failed` on an overflow or a division by zero.
  using Routine = std::int64_t (*)(const Expr& expr, const Frame& frame, bool& failed);

  Routine routine = nullptr;
  Op op = Op::literal;
  Type type = Type::opaque;
  std::uint32_t slot = 0;
  std::uint32_t depth = 1;
  std::uint32_t size = 1;
  ExprPtr left;
  ExprPtr right;
  Value literal;
  std::shared_ptr<const Pattern> pattern;
  std::string name;  ///< of a variable; on an operation, what it was written out from
  Place place;

  [[nodiscard]] bool is_variable() const { return op >= Op::name && op <= Op::next; }
  [[nodiscard]] bool is_comparison() const { return op >= Op::less && op <= Op::not_equal; }
};

ExprPtr make_literal(Value value, Place place = {});
ExprPtr make_variable(Op op, std::uint32_t slot, Type type, std::string name, Place place = {});
/// The right side of `matches`. Throws `PlacedError` if `text` is no pattern.
ExprPtr make_pattern(const std::string& text, Place place);
/// `right` is null for the unary operators.
ExprPtr make_operation(Op op, ExprPtr left, ExprPtr right, Place place);
/// A copy of an operation, with that name.
ExprPtr named(const ExprPtr& operation, std::string name);

ExprPtr negation(const ExprPtr& condition);

/// A null expression stands for `true`, here and wherever a guard is optional.
ExprPtr conjoin(ExprPtr left, ExprPtr right);
std::vector<ExprPtr> conjuncts_of(const ExprPtr& expr);

/// Equal but for names and places.
bool is_same(const ExprPtr& a, const ExprPtr& b);
/// Calls `visit` on every node, parents first.
void for_each_node(const ExprPtr& expr, const std::function<void(const Expr&)>& visit);
/// The sorted slots of the variables of one kind.
std::vector<std::uint32_t> slots_in(const ExprPtr& expr, Op kind);
/// It has `len` or `matches`.
bool looks_into_strings(const ExprPtr& expr);
/// It reads some register, and no payload or next register.
bool is_over_registers(const ExprPtr& expr);
bool may_divide_by_zero(const ExprPtr& expr);
/// Replaces each variable for which `replacement` is not null.
ExprPtr substitute(const ExprPtr& expr, const std::function<ExprPtr(const Expr&)>& replacement);
/// Throws `PlacedError` unless `expr` is well typed and of type `wanted`.
void check_type(const ExprPtr& expr, Type wanted);

/// In the syntax of the JSON format.
std::string to_string(const ExprPtr& expr);
/// For people: `count(ok)` is not written out, and what sets the variables of members is left out. It may be empty.
std::string as_written(const ExprPtr& expr);

}  // namespace parley
