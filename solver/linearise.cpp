#include "solver/linearise.hpp"

#include <unordered_set>

namespace parley {
namespace {

bool varies(const z3::expr& term) { return !constants_in(term).empty(); }

/// What is linear about a term that is not, or nothing if it is linear itself.
std::optional<z3::expr> axioms_of(const z3::expr& term) {
  if (term.num_args() != 2) return {};
  const Z3_decl_kind kind = term.decl().decl_kind();
  if ((kind != Z3_OP_MUL && kind != Z3_OP_IDIV && kind != Z3_OP_MOD) || !varies(term.arg(1))) return {};
  const z3::expr a = term.arg(0);
  const z3::expr b = term.arg(1);
  if (kind == Z3_OP_MOD) return z3::implies(b > 0, term >= 0 && term < b);
  if (kind == Z3_OP_IDIV) return z3::implies(b > 0 && a >= 0, term >= 0 && term <= a && (a < b) == (term == 0));
  if (!varies(a)) return {};
  return (a == 0 || b == 0) == (term == 0) && z3::implies(a > 0 && b > 0, term >= a + b - 1);
}

}  // namespace

z3::expr linearised(SmtContext& smt, const z3::expr& formula) {
  Terms parts{formula};
  Terms nonlinear;
  std::unordered_set<unsigned> seen;
  for (Terms open{formula}; !open.empty();) {
    const z3::expr node = open.back();
    open.pop_back();
    if (!node.is_app() || !seen.insert(node.id()).second) continue;
    for (unsigned i = 0; i < node.num_args(); ++i) open.push_back(node.arg(i));
    if (const std::optional<z3::expr> axioms = axioms_of(node)) {
      parts.push_back(*axioms);
      nonlinear.push_back(node);
    }
  }
  return nonlinear.empty() ? formula : smt.replaced(smt.all(parts), nonlinear, smt.fresh_like(nonlinear));
}

}  // namespace parley
