#include "protocol/guard/terms.hpp"

#include "base/sorted.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/guard/linear_form.hpp"

#include <set>

namespace parley {
namespace {

class Collector {
 public:
  explicit Collector(std::size_t most) : most_(most) {}

  void add_parts_of(const ExprPtr& expr) {
    if (!expr || !expr->left || expr->size > largest_term) return;
    if (expr->type == Type::integer) return add_parts_of(LinearForm(expr));
    if (const std::optional<Cut> cut = Cut::of(*expr)) {
      add_parts_of(LinearForm(cut->form));
      return add(named(cut->expr(), is_written ? as_written(expr) : ""));
    }
    add_parts_of(expr->left);
    add_parts_of(expr->right);
    if (expr->op != Op::logical_not) add(expr);
  }

  std::vector<ExprPtr> terms;
  bool is_written = true;  // what is added now stands so in the protocol

 private:
  void add_parts_of(LinearForm form) {
    for (const auto& [key, each] : form.multiples) {
      if (each.atom->op == Op::when) continue;
      add(each.atom);
      add_parts_of(each.atom->left);
      add_parts_of(each.atom->right);
    }
    std::erase_if(form.multiples, [](const auto& entry) { return !is_over_registers(entry.second.atom); });
    if (form.multiples.empty()) return;
    form.make_primitive();
    add(form.expr());
  }

  void add(const ExprPtr& term) {
    if (terms.size() < most_ && term->left && is_over_registers(term) && keys_.insert(key_of(term)).second)
      terms.push_back(term);
  }

  std::size_t most_;
  std::set<std::string> keys_;
};

/// The guard's conditions as they read once it has stored its payload: `x <= n && r' == x` says `r <= n`.
ExprPtr with_payload_stored(const Protocol& protocol, const Guard& guard, const ExprPtr& condition) {
  return substitute(condition, [&](const Expr& used) -> ExprPtr {
    for (const auto& [slot, value] : guard.updates()) {
      if (used.op == Op::payload && value->op == Op::payload && value->slot == used.slot)
        return register_variable(protocol, slot);
    }
    return nullptr;
  });
}

/// The sums and differences of registers that the guard sets and that stay as they are, as in a transfer.
std::vector<ExprPtr> sums_conserved_by(const Protocol& protocol, const Guard& guard) {
  constexpr std::size_t most_updates = 4;
  std::vector<ExprPtr> sums;
  for (const auto& [slot, value] : guard.updates()) {
    if (value->type != Type::integer || !contains(slots_in(value, Op::current), slot) ||
        guard.updates().size() > most_updates)
      continue;
    const ExprPtr variable = register_variable(protocol, slot);
    for (const ExprPtr& sum : std::vector(sums)) {
      for (const Op op : {Op::add, Op::subtract}) sums.push_back(make_operation(op, sum, variable, {}));
    }
    sums.push_back(variable);
  }
  std::erase_if(sums, [&](const ExprPtr& sum) {
    const LinearForm change = LinearForm::difference(after_step(sum, guard), sum);
    return !change.multiples.empty() || change.constant != 0;
  });
  return sums;
}

}  // namespace

ExprPtr with_items_fixed(const ExprPtr& expr, const Guard* guard) {
  if (guard == nullptr || expr->size > largest_term) return expr;
  return substitute(expr, [&](const Expr& used) -> ExprPtr {
    for (const auto& [item, value] : guard->fixed_items()) {
      if (used.op == Op::payload && used.slot == item && value->size <= largest_term) return value;
    }
    return nullptr;
  });
}

ExprPtr register_variable(const Protocol& protocol, std::uint32_t slot) {
  return make_variable(Op::current, slot, protocol.registers[slot].initial.type(), protocol.registers[slot].name);
}

ExprPtr after_step(const ExprPtr& term, const Guard& guard) {
  return substitute(term, [&](const Expr& used) -> ExprPtr {
    for (const auto& [slot, value] : guard.updates()) {
      if (slot == used.slot) return value;
    }
    return contains(guard.implicit(), used.slot) ? make_variable(Op::next, used.slot, used.type, used.name)
                                                 : nullptr;
  });
}

std::vector<ExprPtr> terms_of_guards(const Protocol& protocol, const std::vector<const Transition*>& steps,
                                     const std::vector<ExprPtr>& further, std::size_t most) {
  constexpr std::size_t most_substitutions = 2'000;
  Collector collector(most);
  std::vector<const Guard*> guards;
  for (const Transition* step : steps) {
    if (step->guard && step->guard->formula()->size <= largest_term) guards.push_back(step->guard.get());
  }
  for (std::size_t i = 0; i < guards.size() && collector.terms.size() < most; ++i) {
    for (const ExprPtr& condition : guards[i]->conditions()) collector.add_parts_of(condition);
    for (const Guard::Update& update : guards[i]->updates()) collector.add_parts_of(update.value);
  }
  for (const ExprPtr& condition : further) collector.add_parts_of(condition);
  const std::vector<ExprPtr> written = collector.terms;
  collector.is_written = false;
  std::size_t substitutions = 0;
  for (const Transition& step : protocol.transitions) {
    if (!step.guard || step.guard->writes().empty() || step.guard->formula()->size > largest_term) continue;
    for (std::size_t i = 0; i < written.size() && ++substitutions <= most_substitutions; ++i)
      collector.add_parts_of(with_payload_stored(protocol, *step.guard, after_step(written[i], *step.guard)));
  }
  for (std::size_t i = 0; i < guards.size() && collector.terms.size() < most; ++i) {
    for (const ExprPtr& condition : guards[i]->conditions()) {
      const ExprPtr stored = with_payload_stored(protocol, *guards[i], condition);
      if (stored != condition && slots_in(stored, Op::current).size() > 1) collector.add_parts_of(stored);
    }
  }
  return std::move(collector.terms);
}

std::vector<ExprPtr> terms_of_role(const Protocol& protocol, RoleId role, std::size_t most) {
  std::vector<const Transition*> own;
  std::vector<ExprPtr> conserved;
  for (const Transition& step : protocol.transitions) {
    if (step.involves(role))
      own.push_back(&step);
    else if (step.guard && step.guard->formula()->size <= largest_term && conserved.size() < most)
      std::ranges::copy(sums_conserved_by(protocol, *step.guard), std::back_inserter(conserved));
  }
  return terms_of_guards(protocol, own, conserved, most);
}

}  // namespace parley
