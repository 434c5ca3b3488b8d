#include "solver/eliminate.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

// Quantifier elimination by model-based projection, with test points as in Cooper's method.
//
// Take a model of the formula that no case covers yet. For each hidden variable find a term over the others that
// keeps the formula true in that model, and substitute it. The result is one more case; repeat until no model is
// left. To eliminate x from `a < x && x < b`, the pivots are a and b, the term a + 1 works, and its case,
// `a + 1 < b`, covers every model. If no term works the model's own number does, but such cases may never add up to
// the whole.

namespace parley {
namespace {

/// Strictness and rounding move a boundary by at most this much from its pivot.
constexpr int near_offset = 2;
/// Further offsets find the values that small moduli ask for, where no remainder could be solved for.
constexpr int widest_offset = 24;

/// A non-linear formula may need endlessly many cases, and each makes the next check larger.
std::size_t most_cases_for(unsigned effort) {
  constexpr std::size_t effort_per_case = 10'000;
  constexpr std::size_t floor = 16;
  constexpr std::size_t ceiling = 256;
  return std::clamp(effort / effort_per_case, floor, ceiling);
}

/// 0, 1, -1, 2, -2, ...
int offset_at(int step) { return step % 2 == 0 ? -step / 2 : step / 2 + 1; }

/// How fast a term grows with one variable, as a fraction. Remainders count as level.
struct Slope {
  std::int64_t rise = 0;
  std::int64_t run = 1;
};

/// Nothing if the fraction does not fit, which then counts as not linear.
std::optional<Slope> reduced(__int128_t rise, __int128_t run) {
  if (run == 0 || rise > INT64_MAX || rise < -INT64_MAX || run > INT64_MAX || run < -INT64_MAX) return {};
  const std::int64_t common =
      std::gcd(static_cast<std::int64_t>(rise), static_cast<std::int64_t>(run)) * (run < 0 ? -1 : 1);
  return Slope{static_cast<std::int64_t>(rise) / common, static_cast<std::int64_t>(run) / common};
}

/// The terms at which the truth of a formula's atoms can change, as one variable moves.
class TestPoints {
 public:
  TestPoints(SmtContext& smt, const z3::expr& formula, z3::expr variable)
      : smt_(smt), variable_(std::move(variable)) {
    collect(formula);
  }

  [[nodiscard]] bool is_linear() const { return linear_; }
  /// Those that need no division come first.
  [[nodiscard]] Terms pivots() const { return whole_ + rounded_; }

  /// For each atom `(±variable + rest) % m ~ other`, the nearest values around `base` with that remainder.
  [[nodiscard]] Terms aligned(const z3::expr& base) const {
    Terms points;
    for (const auto& [residue, modulus] : residues_) {
      points.push_back(base + z3::mod(residue - base, modulus));
      points.push_back(base - z3::mod(base - residue, modulus));
    }
    return points;
  }

 private:
  std::optional<Slope> slope_of(const z3::expr& term) {
    if (const auto known = slopes_.find(term.id()); known != slopes_.end()) return known->second;
    return slopes_[term.id()] = z3::eq(term, variable_) ? Slope{1, 1} : slope_of_operation(term);
  }

  std::optional<Slope> slope_of_operation(const z3::expr& term) {
    const Z3_decl_kind kind = term.decl().decl_kind();
    if (term.num_args() == 0 || !mentions(term, variable_)) return Slope{};
    if (kind == Z3_OP_MOD) return term.arg(1).is_numeral() ? std::optional(Slope{}) : std::nullopt;
    std::optional<Slope> total = Slope{};
    std::int64_t number = 0;
    if (kind == Z3_OP_MUL || kind == Z3_OP_IDIV) {
      if (term.num_args() != 2) return {};
      const unsigned factor = kind == Z3_OP_MUL && term.arg(0).is_numeral() ? 0 : 1;
      total = slope_of(term.arg(1 - factor));
      if (!total || !term.arg(factor).is_numeral_i64(number)) return {};
      return kind == Z3_OP_MUL ? reduced(__int128_t{total->rise} * number, total->run)
                               : reduced(total->rise, __int128_t{total->run} * number);
    }
    if (kind != Z3_OP_ADD && kind != Z3_OP_SUB && kind != Z3_OP_UMINUS) return {};
    for (unsigned i = 0; total && i < term.num_args(); ++i) {
      const std::optional<Slope> part = slope_of(term.arg(i));
      if (!part) return {};
      const int sign = kind == Z3_OP_UMINUS || (kind == Z3_OP_SUB && i > 0) ? -1 : 1;
      total = reduced(__int128_t{total->rise} * part->run + sign * __int128_t{part->rise} * total->run,
                      __int128_t{total->run} * part->run);
    }
    return total;
  }

  /// Where `term` is zero, rounded. Sets `whole` if that took no division.
  std::optional<z3::expr> root_of(const z3::expr& term, bool& whole) {
    kept_.push_back(term);  // its id is a key from here on
    const std::optional<Slope> slope = slope_of(term);
    linear_ = linear_ && slope;
    if (!slope || slope->rise == 0) return {};
    z3::context& context = smt_.context();
    const z3::expr scaled = smt_.replaced(term, {variable_}, {context.int_val(0)}) *
                            context.int_val(slope->rise < 0 ? slope->run : -slope->run);
    whole = std::abs(slope->rise) == 1;
    return (whole ? scaled : scaled / context.int_val(std::abs(slope->rise))).simplify();
  }

  void collect(const z3::expr& node) {
    if (!node.is_bool() || !seen_.insert(node.id()).second) return;
    if (node.num_args() != 2 || !node.arg(0).is_int()) {
      for (unsigned i = 0; i < node.num_args(); ++i) collect(node.arg(i));
      return;
    }
    bool whole = false;
    if (const std::optional<z3::expr> root = root_of(node.arg(0) - node.arg(1), whole))
      (whole ? whole_ : rounded_).push_back(*root);
    for (unsigned side = 0; side < 2; ++side) {
      const z3::expr remainder = node.arg(side);
      if (remainder.decl().decl_kind() != Z3_OP_MOD || !remainder.arg(1).is_numeral()) continue;
      const std::optional<z3::expr> root = root_of(remainder.arg(0) - node.arg(1 - side), whole);
      if (root && whole) residues_.emplace_back(*root, remainder.arg(1));
    }
  }

  SmtContext& smt_;
  z3::expr variable_;
  std::unordered_map<unsigned, std::optional<Slope>> slopes_;
  std::unordered_set<unsigned> seen_;
  bool linear_ = true;
  Terms kept_;
  Terms whole_;
  Terms rounded_;
  std::vector<std::pair<z3::expr, z3::expr>> residues_;
};

/// The case of `formula` in which each `ite` over `variable` goes the way that it does in `model`.
z3::expr without_choices(SmtContext& smt, const z3::expr& formula, const z3::expr& variable,
                         const z3::model& model) {
  Terms conditions;
  std::unordered_set<unsigned> seen;
  for (Terms open{formula}; !open.empty();) {
    const z3::expr node = open.back();
    open.pop_back();
    if (!seen.insert(node.id()).second) continue;
    if (node.is_ite() && node.is_int() && mentions(node, variable)) conditions.push_back(node.arg(0));
    for (unsigned i = 0; i < node.num_args(); ++i) open.push_back(node.arg(i));
  }
  if (conditions.empty()) return formula;
  const Terms truths = values_in(model, conditions);
  Terms parts{smt.replaced(formula, conditions, truths)};
  for (std::size_t i = 0; i < conditions.size(); ++i)
    parts.push_back(truths[i].is_true() ? conditions[i] : !conditions[i]);
  return smt.all(parts).simplify();
}

/// An instance of `formula` for `variable` that `model` satisfies, as general as a cheap search finds.
z3::expr instance(SmtContext& smt, const z3::expr& formula, const z3::expr& variable, const z3::model& model) {
  const z3::expr value = value_in(model, variable);
  const auto at = [&](const z3::expr& term) { return smt.replaced(formula, {variable}, {term}); };
  if (variable.is_bool()) return (at(value) || at(!value)).simplify();
  const auto works = [&](const z3::expr& term) { return is_true_in(model, at(value_in(model, term))); };
  const TestPoints points(smt, formula, variable);
  Terms bases = points.pivots();
  if (bases.empty()) bases.push_back(smt.context().int_val(0));
  // Under a product or a remainder by another constant, that constant itself is often the answer.
  for (const z3::expr& other : points.is_linear() ? Terms() : constants_in(formula)) {
    if (other.is_int() && !z3::eq(other, variable)) bases.insert(bases.begin(), other);
  }
  // A string's number is its length times a stride, plus a class and a serial, which the model's own may stand for.
  for (const z3::expr& base : smt.string_stride() > 0 ? bases : Terms()) {
    const z3::expr stride = smt.context().int_val(smt.string_stride());
    const z3::expr alike = base + value_in(model, z3::mod(value - base, stride));
    for (const z3::expr& term : {base, alike, alike - stride, alike + stride}) {
      if (works(term)) return at(term).simplify();
    }
  }
  for (int step = 0; step <= 2 * near_offset; ++step) {
    const int offset = offset_at(step);
    for (const z3::expr& base : bases) {
      for (const z3::expr& term : Terms{base + offset} + points.aligned(base + offset)) {
        if (works(term)) return at(term).simplify();
      }
    }
  }
  for (int step = 2 * near_offset + 1; step <= 2 * widest_offset; ++step) {
    const int offset = offset_at(step);
    for (const z3::expr& base : bases) {
      if (works(base + offset)) return at(base + offset).simplify();
    }
  }
  return at(value).simplify();
}

}  // namespace

Elimination eliminate(SmtContext& smt, const z3::expr& formula, const Terms& hidden, const z3::expr& covered) {
  const std::size_t most_cases = most_cases_for(smt.effort());
  const z3::expr simple = formula.simplify();
  Elimination elimination;
  while (elimination.cases.size() < most_cases) {
    std::optional<z3::model> model;
    const z3::check_result result = smt.check(simple && !covered && !smt.any(elimination.cases), &model);
    elimination.exact = result == z3::unsat;
    if (!model) break;
    z3::expr reached = simple;
    for (const z3::expr& variable : hidden) {
      if (mentions(reached, variable))
        reached = instance(smt, without_choices(smt, reached, variable, *model), variable, *model);
    }
    assert(std::ranges::none_of(hidden, [&](const z3::expr& variable) { return mentions(reached, variable); }));
    elimination.cases.push_back(reached);
    if (z3::eq(reached, simple) || reached.is_true()) return {.cases = {reached}, .exact = true};
  }
  return elimination;
}

Elimination eliminate(SmtContext& smt, const z3::expr& formula, const Terms& hidden) {
  return eliminate(smt, formula, hidden, smt.context().bool_val(false));
}

}  // namespace parley
