#include "solver/invariants.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/guard/invert.hpp"
#include "protocol/guard/linear_form.hpp"
#include "protocol/guard/terms.hpp"
#include "protocol/liveness.hpp"
#include "protocol/unseen_steps.hpp"
#include "solver/congruences.hpp"
#include "solver/linearise.hpp"
#include "solver/ranking.hpp"

#include <set>

// Abstract interpretation with the solver as its transformer (Reps, Sagiv and Yorsh, 2004). Each state has the
// strongest facts of a fixed shape that the values seen there satisfy. While some step leads from values that meet
// the facts to values that do not, those are seen too. A bound moves on to the next constant of the guards, so all
// ends.

namespace parley {
namespace {

constexpr std::size_t most_registers = 32;
constexpr std::size_t most_transitions = 200;
constexpr std::size_t most_checks = 2'500;
constexpr std::size_t most_moduli = 2;
constexpr std::size_t most_sums = 48;

/// A sum of registers whose range is followed.
struct Gauge {
  ExprPtr sum;
  std::vector<std::uint32_t> registers;
  std::set<std::int64_t> marks{-1, 0, 1};

  void widen(Interval& range, std::int64_t value) const {
    if (const auto above = marks.lower_bound(value); value > range.high)
      range.high = above != marks.end() ? *above : INT64_MAX;
    if (const auto above = marks.upper_bound(value); value < range.low)
      range.low = above != marks.begin() ? *std::prev(above) : INT64_MIN;
  }
};

struct Facts {
  std::vector<Interval> ranges;  // by gauge
  std::vector<Congruences> equations;
};

ExprPtr compared(Op op, ExprPtr left, std::int64_t right) {
  return make_operation(op, std::move(left), make_literal(right), {});
}

class Search {
 public:
  Search(SmtContext& smt, const Protocol& protocol)
      : smt_(smt),
        protocol_(protocol),
        dead_(dead_registers(protocol, Readers::guards_and_assertions)),
        before_(fresh_registers(smt, protocol)),
        after_(fresh_registers(smt, protocol)),
        facts_(protocol.states.size()) {
    add_gauges();
    add_marks();
  }

  Invariants run() {
    Invariants found(protocol_.states.size());
    see(protocol_.initial, protocol_.initial_registers());
    for (std::set<StateId> open{protocol_.initial}; !open.empty();) {
      for (const Transition& step : protocol_.leaving(open.extract(open.begin()).value())) {
        if (weaken_for(step)) open.insert(step.to);
        if (checks_ > most_checks) return found;
      }
    }
    for (StateId state = 0; state < found.size(); ++state) found[state] = useful_facts(state);
    return found;
  }

 private:
  void add_gauges() {
    std::vector<const Transition*> all;
    std::vector<ExprPtr> claims;
    for (const Transition& step : protocol_.transitions) {
      all.push_back(&step);
      for (const Assertion& each : step.assertions)
        claims.push_back(with_items_fixed(each.condition, step.guard.get()));
      if (step.invariant) claims.push_back(with_items_fixed(step.invariant, step.guard.get()));
    }
    for (std::uint32_t slot = 0; slot < protocol_.registers.size(); ++slot) {
      if (protocol_.registers[slot].initial.type() != Type::integer) continue;
      integers_.push_back(slot);
      gauges_.push_back({register_variable(protocol_, slot), {slot}});
    }
    for (const ExprPtr& term : terms_of_guards(protocol_, all, claims, most_sums)) {
      if (term->type == Type::integer && LinearForm(term).has_only_variables())
        gauges_.push_back({term, slots_in(term, Op::current)});
      const std::optional<Cut> cut = Cut::of(*term);
      for (Gauge& gauge : gauges_) {
        if (cut && is_same(gauge.sum, cut->form)) gauge.marks.insert({cut->bound, cut->bound + 1});
      }
    }
  }

  /// A register may be bounded by its first value, by a constant of a guard that sets it, or as one that it is set
  /// from or compared with.
  void add_marks() {
    std::vector<std::set<std::int64_t>> marks(protocol_.registers.size());
    for (std::size_t i = 0; i < integers_.size(); ++i) {
      marks[integers_[i]] = gauges_[i].marks;
      marks[integers_[i]].insert(protocol_.registers[integers_[i]].initial.as_int());
    }
    for (int round = 0; round < 2; ++round) {
      for (const Transition& step : protocol_.transitions) {
        if (!step.guard) continue;
        const std::set<std::int64_t> own = constants_of(step.guard->formula());
        for (const std::uint32_t slot : step.guard->writes()) {
          marks[slot].insert(own.begin(), own.end());
          for (const std::uint32_t read : step.guard->reads())
            marks[slot].insert(marks[read].begin(), marks[read].end());
        }
      }
    }
    for (std::size_t i = 0; i < integers_.size(); ++i) gauges_[i].marks = marks[integers_[i]];
  }

  std::set<std::int64_t> constants_of(const ExprPtr& formula) {
    std::set<std::int64_t> constants;
    for_each_node(formula, [&](const Expr& node) {
      std::int64_t number = 0;
      for (const ExprPtr& side : {node.left, node.right}) {
        if (!side || side->type != Type::integer || !variables_of(side).empty() ||
            compute(*side, {}, number) != Evaluation::ok || number <= INT64_MIN + 1 || number >= INT64_MAX - 1)
          continue;
        if (node.is_comparison() || node.op == Op::when) constants.insert(number);
        if (node.op == Op::modulo || node.op == Op::less || node.op == Op::greater)
          constants.insert(node.op == Op::modulo || (node.op == Op::less) == (side == node.right) ? number - 1
                                                                                                  : number + 1);
        if (node.op == Op::modulo && number > 1 && moduli_.size() <= most_moduli) moduli_.insert(number);
      }
    });
    return constants;
  }

  void see(StateId state, const Values& registers) {
    std::vector<std::int64_t> point;
    for (const std::uint32_t slot : integers_) point.push_back(registers[slot].as_int());
    if (!facts_[state]) {
      facts_[state] = Facts{.ranges = std::vector(gauges_.size(), Interval{INT64_MAX, INT64_MIN})};
      for (const std::int64_t modulus : moduli_) facts_[state]->equations.emplace_back(modulus, point);
    }
    for (Congruences& each : facts_[state]->equations) each.add(point);
    for (std::size_t i = 0; i < gauges_.size(); ++i) {
      const auto is_dead = [&](std::uint32_t slot) { return contains(dead_[state], slot); };
      if (std::int64_t value = 0; std::ranges::none_of(gauges_[i].registers, is_dead) &&
                                  compute(*gauges_[i].sum, {.current = registers.data()}, value) == Evaluation::ok)
        gauges_[i].widen(facts_[state]->ranges[i], value);
      else
        facts_[state]->ranges[i] = {};
    }
  }

  /// A step that leaves a sum alone passes its range on, which saves climbing the marks again.
  void pass_on_ranges(const Transition& step) {
    for (std::size_t i = 0; i < gauges_.size(); ++i) {
      const auto is_touched = [&](std::uint32_t slot) {
        return step.guard && (contains(step.guard->tested(), slot) || contains(step.guard->writes(), slot));
      };
      if (std::ranges::any_of(gauges_[i].registers, is_touched)) continue;
      Interval& range = facts_[step.to]->ranges[i];
      range.low = std::min(range.low, facts_[step.from]->ranges[i].low);
      range.high = std::max(range.high, facts_[step.from]->ranges[i].high);
    }
  }

  /// True if the facts after the step had to be weakened.
  bool weaken_for(const Transition& transition) {
    const SymbolicStep step =
        symbolic_step(smt_, protocol_, transition, before_, fresh_payload(smt_, protocol_, transition.signature));
    Terms parts{step.guard};
    for (const std::uint32_t slot : integers_) parts.push_back(after_[slot] == step.next[slot]);
    const z3::expr taken = linearised(smt_, smt_.all(parts));
    for (bool changed = false;; changed = true) {
      std::optional<z3::model> model;
      const z3::expr escapes =
          taken && holding(facts_of(transition.from), before_) && !holding(facts_of(transition.to), after_);
      if (++checks_ > most_checks || smt_.check(escapes, &model) == z3::unsat) return changed;
      Values registers(protocol_.registers.size());
      for (const std::uint32_t slot : integers_) {
        const std::optional<Value> value =
            model ? smt_.value(value_in(*model, after_[slot]), Type::integer) : std::nullopt;
        if (!value) return give_up(transition.to) || changed;
        registers[slot] = *value;
      }
      if (!model) return give_up(transition.to) || changed;
      see(transition.to, registers);
      pass_on_ranges(transition);
    }
  }

  bool give_up(StateId state) {
    const bool had_facts = !facts_of(state).empty();
    facts_[state] = Facts{.ranges = std::vector<Interval>(gauges_.size())};
    return had_facts;
  }

  z3::expr holding(const std::vector<ExprPtr>& facts, const Terms& registers) {
    Terms parts;
    for (const ExprPtr& fact : facts) parts.push_back(smt_.term(*fact, {.current = registers}));
    return smt_.all(parts);
  }

  /// Exact equations come first, and congruences last.
  [[nodiscard]] std::vector<ExprPtr> facts_of(StateId state) const {
    if (!facts_[state]) return {make_literal(false)};
    std::vector<ExprPtr> facts;
    for (const Congruences& each : facts_[state]->equations) {
      for (const Congruences::Row& row : each.rows()) facts.push_back(equation_of(row, each.modulus()));
      for (std::size_t i = 0; i < gauges_.size() && each.modulus() == 0; ++i) {
        const auto [low, high] = facts_[state]->ranges[i];
        if (low != INT64_MIN) facts.push_back(compared(Op::greater_equal, gauges_[i].sum, low));
        if (high != INT64_MAX) facts.push_back(compared(Op::less_equal, gauges_[i].sum, high));
      }
    }
    return facts;
  }

  [[nodiscard]] ExprPtr equation_of(const Congruences::Row& row, std::int64_t modulus) const {
    LinearForm sum;
    for (std::size_t i = 0; i < integers_.size(); ++i) {
      if (row[i] != 0) sum.multiples[key_of(gauges_[i].sum)] = {gauges_[i].sum, row[i]};
    }
    if (modulus == 0) return compared(Op::equal, sum.expr(), -row.back());
    return compared(Op::equal, compared(Op::modulo, sum.expr(), modulus),
                    euclidean_remainder(-row.back(), modulus));
  }

  /// Those that speak of a register which is still to be read. A congruence, which is hard on the solver, has to
  /// add something.
  ExprPtr useful_facts(StateId state) {
    std::vector<ExprPtr> kept;
    ExprPtr all;
    for (const ExprPtr& fact : facts_of(state)) {
      const auto is_dead = [&](std::uint32_t slot) { return contains(dead_[state], slot); };
      if (fact->left && std::ranges::all_of(slots_in(fact, Op::current), is_dead)) continue;
      if (fact->left && fact->left->op == Op::modulo &&
          smt_.check(holding(kept, before_) && !holding({fact}, before_)) == z3::unsat)
        continue;
      kept.push_back(fact);
      all = conjoin(all, fact);
    }
    return all;
  }

  SmtContext& smt_;
  const Protocol& protocol_;
  std::vector<std::vector<std::uint32_t>> dead_;
  Terms before_;
  Terms after_;
  std::vector<std::uint32_t> integers_;  // registers; the first gauges are theirs
  std::vector<Gauge> gauges_;
  std::set<std::int64_t> moduli_{0};
  std::vector<std::optional<Facts>> facts_;  // by state, once it is reached
  std::size_t checks_ = 0;
};

}  // namespace

Invariants find_invariants(SmtContext& smt, const Protocol& protocol) {
  assert(protocol.blocks.empty());
  const auto is_integer = [](const Register& each) { return each.initial.type() == Type::integer; };
  const auto integers = static_cast<std::size_t>(std::ranges::count_if(protocol.registers, is_integer));
  if (integers == 0 || integers > most_registers || protocol.transitions.size() > most_transitions)
    return Invariants(protocol.states.size());
  return Search(smt, protocol).run();
}

std::vector<bool> unseen_loops_end(SmtContext& smt, const Protocol& protocol, const Invariants& invariants,
                                   RoleId role) {
  const UnseenSteps unseen(protocol, role);
  System system{.variables = fresh_registers(smt, protocol),
                .nodes = static_cast<std::uint32_t>(protocol.states.size())};
  for (const Transition& transition : protocol.transitions) {
    if (!unseen.is_on_cycle(transition)) continue;
    const SymbolicStep step = symbolic_step(smt, protocol, transition, system.variables,
                                            fresh_payload(smt, protocol, transition.signature));
    system.edges.push_back({.from = transition.from,
                            .to = transition.to,
                            .inputs = step.inputs,
                            .guard = step.guard,
                            .next = step.next});
  }
  Terms reachable;
  for (const ExprPtr& invariant : invariants) reachable.push_back(holds_of(smt, invariant, system.variables));
  return loops_end(smt, system, reachable);
}

}  // namespace parley
