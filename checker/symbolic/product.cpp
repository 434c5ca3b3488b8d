#include "checker/symbolic/product.hpp"

#include <deque>
#include <numeric>

namespace parley {

Product::Product(Logic& logic, const Protocol& protocol, RoleId role)
    : logic_(logic),
      protocol_(protocol),
      role_(role),
      first_(fresh_registers(logic, protocol)),
      second_(fresh_registers(logic, protocol)),
      system_{first_ + second_, 2, {}} {
  const std::map<Node, std::vector<std::uint32_t>> agreements = find_agreements();
  std::map<Node, std::uint32_t> numbers;
  for (const auto& [node, agreed] : agreements) numbers[node] = system_.add_node();
  const Terms initial = terms_of(logic, protocol.initial_registers());
  system_.edges.push_back({start,
                           numbers.at(node_at(protocol.initial, protocol.initial)),
                           {},
                           logic.context().bool_val(true),
                           initial + initial});
  labels_.emplace_back();
  for (const auto& [node, agreed] : agreements) {
    const z3::expr facts = facts_of(agreed);
    if (node.first_waits) pairs_.push_back({numbers[node], node.first, node.second, agreed, facts});
    for (const Move& move : moves_from(node)) {
      if (!numbers.contains(move.to) || !agreed_after(move, agreed, {})) continue;
      system_.edges.push_back(
          {numbers[node], numbers[move.to], move.edge.inputs, logic.all({facts, move.edge.guard}), move.edge.next});
      labels_.push_back(move.label);
    }
  }
}

const Terms& Product::payload(SignatureId signature) {
  const auto known = payloads_.find(signature);
  return known != payloads_.end() ? known->second
                                  : payloads_[signature] = fresh_payload(logic_, protocol_, signature);
}

const SymbolicStep& Product::step(const Transition& transition, bool second) {
  const std::pair key(transition.id, second);
  if (const auto known = steps_.find(key); known != steps_.end()) return known->second;
  return steps_
      .emplace(key, symbolic_step(logic_, protocol_, transition, registers(second), payload(transition.signature)))
      .first->second;
}

Product::Node Product::node_at(StateId first, StateId second) const {
  const std::span<const Transition> leaving = protocol_.leaving(first);
  const auto is_own = [&](const Transition& transition) { return transition.involves(role_); };
  return {first, second, !leaving.empty() && std::all_of(leaving.begin(), leaving.end(), is_own)};
}

std::vector<Product::Move> Product::moves_from(const Node& node) {
  std::vector<Move> moves;
  const auto add = [&](Label label, Node to, const Terms& inputs, const z3::expr& guard, const Terms& next) {
    moves.push_back({label, to, {0, 0, inputs, guard, next}});
  };
  if (!node.first_waits) {
    bool can_act = false;
    for (const Transition& transition : protocol_.leaving(node.first)) {
      can_act = can_act || transition.involves(role_);
      if (transition.involves(role_)) continue;
      const SymbolicStep& alone = step(transition, false);
      add({transition.id, no_transition}, node_at(transition.to, node.second), alone.inputs, alone.guard,
          alone.next + second_);
    }
    if (can_act) add({}, {node.first, node.second, true}, {}, logic_.context().bool_val(true), system_.variables);
    return moves;
  }
  for (const Transition& transition : protocol_.leaving(node.second)) {
    const SymbolicStep& other = step(transition, true);
    if (!transition.involves(role_)) {
      add({no_transition, transition.id}, {node.first, transition.to, true}, other.inputs, other.guard,
          first_ + other.next);
      continue;
    }
    for (const Transition& twin : protocol_.leaving(node.first)) {
      if (twin.action != transition.action) continue;
      const SymbolicStep& one = step(twin, false);
      add({twin.id, transition.id}, node_at(twin.to, transition.to),
          one.inputs + Terms(other.inputs.begin() + std::ssize(twin.payload_names), other.inputs.end()),
          logic_.all({one.guard, other.guard}), one.next + other.next);
    }
  }
  return moves;
}

z3::expr Product::facts_of(const std::vector<std::uint32_t>& agreed) {
  Terms equations;
  for (const std::uint32_t slot : agreed) equations.push_back(first_[slot] == second_[slot]);
  return logic_.all(equations);
}

bool Product::is_impossible(const z3::expr& condition) {
  if (condition.is_true() || condition.is_false()) return condition.is_false();
  const auto [entry, is_new] = impossible_.try_emplace(condition.id(), condition, false);
  if (is_new) entry->second.second = logic_.check(condition) == z3::unsat;
  return entry->second.second;
}

std::optional<std::vector<std::uint32_t>> Product::agreed_after(const Move& move,
                                                                const std::vector<std::uint32_t>& before,
                                                                std::vector<std::uint32_t> hoped) {
  // With the agreed registers merged, most questions answer themselves or have been asked before.
  Terms merged = second_;
  for (const std::uint32_t slot : before) merged[slot] = first_[slot];
  const z3::expr guard = logic_.replaced(move.edge.guard, second_, merged);
  if (is_impossible(guard)) return {};
  const Terms next = hoped.empty() ? Terms() : logic_.replaced(move.edge.next, second_, merged);
  std::erase_if(hoped, [&](std::uint32_t slot) {
    const z3::expr& one = next[slot];
    const z3::expr& other = next[first_.size() + slot];
    return !z3::eq(one, other) && !is_impossible(logic_.all({guard, !(one == other)}));
  });
  return hoped;
}

std::map<Product::Node, std::vector<std::uint32_t>> Product::find_agreements() {
  std::vector<std::uint32_t> all(first_.size());
  std::iota(all.begin(), all.end(), 0);
  const Node origin = node_at(protocol_.initial, protocol_.initial);
  std::map<Node, std::vector<std::uint32_t>> agreements{{origin, all}};
  for (std::deque<Node> open{origin}; !open.empty(); open.pop_front()) {
    const std::vector<std::uint32_t> before = agreements[open.front()];
    for (const Move& move : moves_from(open.front())) {
      const auto known = agreements.find(move.to);
      const auto after = agreed_after(move, before, known == agreements.end() ? all : known->second);
      if (!after || (known != agreements.end() && known->second == *after)) continue;
      agreements[move.to] = *after;
      open.push_back(move.to);
    }
  }
  return agreements;
}

}  // namespace parley
