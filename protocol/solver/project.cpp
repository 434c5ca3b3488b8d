#include "protocol/solver/project.hpp"

#include <numeric>
#include <unordered_map>
#include <unordered_set>

namespace parley {
namespace {

/// How fast a term grows with one variable, as a fraction. Remainders count as level.
struct Slope {
  std::int64_t rise = 0;
  std::int64_t run = 1;
};

std::optional<Slope> reduced(__int128_t rise, __int128_t run) {
  if (run == 0 || rise > INT64_MAX || rise < -INT64_MAX || run > INT64_MAX || run < -INT64_MAX) return {};
  const std::int64_t common =
      std::gcd(static_cast<std::int64_t>(rise), static_cast<std::int64_t>(run)) * (run < 0 ? -1 : 1);
  return Slope{static_cast<std::int64_t>(rise) / common, static_cast<std::int64_t>(run) / common};
}

/// The terms at which the truth of a formula's atoms can change, as one variable moves.
class TestPoints {
 public:
  TestPoints(Logic& logic, const z3::expr& formula, z3::expr variable)
      : logic_(logic), variable_(std::move(variable)) {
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

  /// Where `term` is zero, rounded.
  std::optional<z3::expr> root_of(const z3::expr& term, bool& whole) {
    kept_.push_back(term);  // its id is a key from here on
    const std::optional<Slope> slope = slope_of(term);
    linear_ = linear_ && slope;
    if (!slope || slope->rise == 0) return {};
    z3::context& context = logic_.context();
    const z3::expr scaled = logic_.replaced(term, {variable_}, {context.int_val(0)}) *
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

  Logic& logic_;
  z3::expr variable_;
  std::unordered_map<unsigned, std::optional<Slope>> slopes_;
  std::unordered_set<unsigned> seen_;
  bool linear_ = true;
  Terms kept_;
  Terms whole_;
  Terms rounded_;
  std::vector<std::pair<z3::expr, z3::expr>> residues_;
};

/// An instance of `formula` for `variable` that `model` satisfies, as general as a cheap search finds.
z3::expr instance(Logic& logic, const z3::expr& formula, const z3::expr& variable, const z3::model& model) {
  const z3::expr value = model.eval(variable, true);
  const auto at = [&](const z3::expr& term) { return logic.replaced(formula, {variable}, {term}); };
  if (variable.is_bool()) return (at(value) || at(!value)).simplify();
  const auto works = [&](const z3::expr& term) { return model.eval(at(model.eval(term, true)), true).is_true(); };
  const TestPoints points(logic, formula, variable);
  Terms bases = points.pivots();
  if (bases.empty()) bases.push_back(logic.context().int_val(0));
  // Under a product or a remainder by another constant, that constant itself is often the answer.
  for (const z3::expr& other : points.is_linear() ? Terms() : constants_in(formula)) {
    if (other.is_int() && !z3::eq(other, variable)) bases.insert(bases.begin(), other);
  }
  for (const int offset : {0, 1, -1, 2, -2}) {
    for (const z3::expr& base : bases) {
      for (const z3::expr& term : Terms{base + offset} + points.aligned(base + offset)) {
        if (works(term)) return at(term).simplify();
      }
    }
  }
  constexpr int widest_offset = 24;
  for (int step = 5; step <= 2 * widest_offset; ++step) {
    const int offset = step % 2 == 0 ? -step / 2 : step / 2 + 1;
    for (const z3::expr& base : bases) {
      if (works(base + offset)) return at(base + offset).simplify();
    }
  }
  return at(value).simplify();
}

}  // namespace

Projection project(Logic& logic, const z3::expr& formula, const Terms& hidden, const z3::expr& covered) {
  const std::size_t most_cases = std::clamp<std::size_t>(logic.effort() / 10'000, 16, 256);
  const z3::expr simple = formula.simplify();
  Projection projection;
  while (projection.cases.size() < most_cases) {
    std::optional<z3::model> model;
    const z3::check_result result = logic.check(simple && !covered && !logic.any(projection.cases), &model);
    projection.exact = result == z3::unsat;
    if (!model) break;
    z3::expr reached = simple;
    for (const z3::expr& variable : hidden) {
      if (mentions(reached, variable)) reached = instance(logic, reached, variable, *model);
    }
    projection.cases.push_back(reached);
    if (z3::eq(reached, simple) || reached.is_true()) return {{reached}, true};
  }
  return projection;
}

Projection project(Logic& logic, const z3::expr& formula, const Terms& hidden) {
  return project(logic, formula, hidden, logic.context().bool_val(false));
}

}  // namespace parley
