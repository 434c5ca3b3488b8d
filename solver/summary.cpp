#include "solver/summary.hpp"

#include "solver/backward.hpp"

namespace parley {
namespace {

/// The values before the edge become inputs.
System::Edge reversed(SmtContext& smt, const Terms& variables, const System::Edge& edge,
                      const std::vector<std::uint32_t>& forgotten) {
  Terms before = smt.fresh_like(variables);
  Terms inputs;
  for (std::uint32_t i = 0; i < variables.size(); ++i) {
    const bool is_kept = !std::ranges::binary_search(forgotten, i);
    if (is_kept && z3::eq(edge.next[i], variables[i]))
      before[i] = variables[i];
    else
      inputs.push_back(before[i]);
  }
  Terms parts{smt.replaced(edge.guard, variables, before)};
  for (std::uint32_t i = 0; i < variables.size(); ++i) {
    if (!std::ranges::binary_search(forgotten, i) && !z3::eq(edge.next[i], variables[i]))
      parts.push_back(variables[i] == smt.replaced(edge.next[i], variables, before));
  }
  return {
      .from = edge.to, .to = edge.from, .inputs = inputs + edge.inputs, .guard = smt.all(parts), .next = before};
}

void add_parts(const z3::expr& formula, Z3_decl_kind kind, Terms& parts) {
  if (formula.decl().decl_kind() != kind) return parts.push_back(formula);
  for (unsigned i = 0; i < formula.num_args(); ++i) add_parts(formula.arg(i), kind, parts);
}

/// Without the cases that others cover, and the conjuncts that others imply.
z3::expr pruned(SmtContext& smt, const z3::expr& formula, Z3_decl_kind kind = Z3_OP_OR) {
  const auto joined = [&](const Terms& parts) { return kind == Z3_OP_OR ? smt.any(parts) : smt.all(parts); };
  Terms parts;
  add_parts(formula, kind, parts);
  for (std::size_t i = parts.size(); i-- > 0;) {
    Terms others = parts;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
    if (smt.check(kind == Z3_OP_OR ? parts[i] && !joined(others) : joined(others) && !parts[i]) == z3::unsat)
      parts = std::move(others);
    else if (kind == Z3_OP_OR)
      parts[i] = pruned(smt, parts[i], Z3_OP_AND);
  }
  return joined(parts);
}

std::optional<Op> operator_of(Z3_decl_kind kind) {
  switch (kind) {
    case Z3_OP_AND: return Op::logical_and;
    case Z3_OP_OR: return Op::logical_or;
    case Z3_OP_NOT: return Op::logical_not;
    case Z3_OP_IFF:
    case Z3_OP_EQ: return Op::equal;
    case Z3_OP_LE: return Op::less_equal;
    case Z3_OP_GE: return Op::greater_equal;
    case Z3_OP_LT: return Op::less;
    case Z3_OP_GT: return Op::greater;
    case Z3_OP_ADD: return Op::add;
    case Z3_OP_SUB: return Op::subtract;
    case Z3_OP_UMINUS: return Op::negate;
    case Z3_OP_MUL: return Op::multiply;
    case Z3_OP_IDIV: return Op::divide;
    case Z3_OP_MOD: return Op::modulo;
    default: return {};
  }
}

class Translation {
 public:
  Translation(SmtContext& smt, const Terms& constants, const std::vector<ExprPtr>& variables)
      : smt_(smt), constants_(constants), variables_(variables) {}

  ExprPtr of(const z3::expr& term) {
    if (nodes_left_ == 0) return nullptr;
    --nodes_left_;
    if (term.num_args() == 0) return leaf(term);
    const std::optional<Op> op = operator_of(term.decl().decl_kind());
    ExprPtr made = op ? of(term.arg(0)) : nullptr;
    if (made && (op == Op::logical_not || op == Op::negate))
      return made->type == Type::string ? nullptr : make_operation(*op, made, nullptr, {});
    for (unsigned i = 1; made && i < term.num_args(); ++i) {
      ExprPtr right = of(term.arg(i));
      if (right && (made->type == Type::string || right->type == Type::string))
        return op == Op::equal ? equation_of_strings(made, right) : nullptr;
      made = right ? make_operation(*op, made, right, {}) : nullptr;
    }
    return made;
  }

 private:
  [[nodiscard]] ExprPtr leaf(const z3::expr& term) const {
    if (term.is_true() || term.is_false()) return make_literal(term.is_true());
    if (std::int64_t number = 0; term.is_numeral_i64(number)) return make_literal(number);
    for (std::size_t i = 0; i < constants_.size(); ++i) {
      if (z3::eq(term, constants_[i])) return variables_[i];
    }
    return nullptr;
  }

  ExprPtr equation_of_strings(ExprPtr left, ExprPtr right) {
    if (left->type != Type::string) std::swap(left, right);
    if (smt_.string_stride() != 0 || (right->type != Type::string && right->op != Op::literal)) return nullptr;
    if (right->type == Type::string) return make_operation(Op::equal, left, right, {});
    const z3::expr number = smt_.term(right->literal);
    const Value text = *smt_.value(number, Type::string);
    // A number that stood for no string so far is one that the elimination has made up.
    return z3::eq(smt_.term(text), number) ? make_operation(Op::equal, left, make_literal(text), {}) : nullptr;
  }

  SmtContext& smt_;
  const Terms& constants_;
  const std::vector<ExprPtr>& variables_;
  std::size_t nodes_left_ = 400;
};

}  // namespace

// What a path leads to is what leads to its start in the system with every edge reversed.
std::optional<Terms> forward_closure(SmtContext& smt, System system,
                                     const std::vector<std::vector<std::uint32_t>>& forgotten,
                                     std::uint32_t start) {
  std::vector<Shortcut> shortcuts = accelerate(smt, system);
  for (Shortcut& each : shortcuts)
    each.edge = reversed(smt, system.variables, each.edge, forgotten[each.cycle.back()]);
  for (std::size_t i = 0; i < system.edges.size(); ++i)
    system.edges[i] = reversed(smt, system.variables, system.edges[i], forgotten[i]);
  BackwardClosure closure = backward_closure(smt, system, shortcuts, start);
  return closure.exact ? std::optional(std::move(closure.can_reach)) : std::nullopt;
}

ExprPtr as_short_condition(SmtContext& smt, const z3::expr& formula, const Terms& constants,
                           const std::vector<ExprPtr>& variables) {
  z3::params options(smt.context());
  options.set("arith_lhs", true);
  return Translation(smt, constants, variables).of(pruned(smt, formula.simplify(options)));
}

}  // namespace parley
