#include "protocol/gate.hpp"

#include "protocol/guard/guard.hpp"
#include "protocol/value_access.hpp"

#include <algorithm>
#include <map>

namespace parley {
namespace {

ExprPtr can_take(const Protocol& protocol, const Transition& step, std::vector<std::string>& types);

ExprPtr can_leave(const Protocol& protocol, StateId state, std::vector<std::string>& types) {
  ExprPtr any;
  for (const Transition& step : protocol.leaving(state)) {
    if (step.times_out()) continue;
    const ExprPtr one = can_take(protocol, step, types);
    if (!one) return nullptr;
    any = any ? make_operation(Op::logical_or, any, one, step.place) : one;
  }
  return any;
}

ExprPtr can_start(const Protocol& protocol, const Transition& fork, std::vector<std::string>& types) {
  std::vector<ExprPtr> distinct;
  ExprPtr all;
  for (const BranchId branch : protocol.blocks[fork.block].branches) {
    for (const ExprPtr& part : conjuncts_of(can_leave(protocol, protocol.branches[branch].entry, types))) {
      if (std::ranges::any_of(distinct, [&](const ExprPtr& other) { return is_same(other, part); })) continue;
      all = conjoin(all, distinct.emplace_back(part));
    }
  }
  if (!fork.guard) return all;
  return substitute(all, [&](const Expr& used) -> ExprPtr {
    const auto update = std::ranges::find(fork.guard->updates(), used.slot, &Guard::Update::slot);
    return used.op == Op::current && update != fork.guard->updates().end() ? update->value : nullptr;
  });
}

ExprPtr can_take(const Protocol& protocol, const Transition& step, std::vector<std::string>& types) {
  if (step.kind == Transition::Kind::fork) return can_start(protocol, step, types);
  if (!step.guard) return nullptr;
  std::map<std::pair<Op, std::uint32_t>, std::uint32_t> items;
  ExprPtr all;
  for (const ExprPtr& condition : step.guard->conditions()) all = conjoin(all, condition);
  return substitute(all, [&](const Expr& used) -> ExprPtr {
    if (used.op == Op::current) return nullptr;
    const auto [item, is_new] = items.try_emplace({used.op, used.slot}, types.size());
    if (is_new) types.emplace_back(name_of(used.type));
    return make_variable(Op::payload, item->second, used.type, used.name, used.place);
  });
}

}  // namespace

Gate::Gate(const Protocol& protocol, const Transition& fork) {
  if (fork.kind == Transition::Kind::fork && protocol.leaving(fork.from).size() > 1)
    condition = can_start(protocol, fork, types);
}

}  // namespace parley
