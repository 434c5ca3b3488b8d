#include "checker/symbolic/product.hpp"
#include "protocol/guard/guard.hpp"
#include "solver/linearise.hpp"

#include <algorithm>
#include <cassert>
#include <deque>
#include <numeric>

// Self-composition: the paper's "simultaneous reachability in the product symbolic protocol". Two concrete states
// are confusable for the role when the product reaches them as a pair. If p sends x to q unseen and then to the
// role, with `r' == x` and `x == r`, the copies may differ in r after the first step and agree after the second.
//
// Where both copies have only unseen steps, both may as well take one: the first has to, and a counterexample in
// which the second stays behind is one after any further unseen step too. Copies that agree before a loop then
// agree in every round, and no invariant has to say what the loop computes.

namespace parley {

Product::Product(SmtContext& smt, const Protocol& protocol, const Invariants& invariants, RoleId role,
                 const std::vector<ExprPtr>& terms)
    : smt_(smt),
      protocol_(protocol),
      invariants_(invariants),
      role_(role),
      unseen_(protocol, role),
      first_(fresh_registers(smt, protocol)),
      second_(fresh_registers(smt, protocol)),
      system_{.variables = first_ + second_, .nodes = goal + 1} {
  std::vector<StateId> updating;
  for (const Transition& step : protocol.transitions) {
    if (!step.involves(role) && step.guard && !step.guard->writes().empty()) updating.push_back(step.from);
  }
  comes_before_update_ = unseen_.before(std::move(updating));
  for (std::size_t slot = 0; slot < first_.size(); ++slot) agreements_.push_back(first_[slot] == second_[slot]);
  for (const ExprPtr& term : terms) {
    agreements_.push_back(smt.term(*term, {.current = first_}) == smt.term(*term, {.current = second_}));
    registers_of_terms_.push_back(slots_in(term, Op::current));
  }
  const std::map<Location, std::vector<std::uint32_t>> agreements = find_agreements();
  std::map<Location, std::uint32_t> numbers;
  for (const auto& [location, agreed] : agreements) numbers[location] = system_.add_node();
  const Terms initial = terms_of(smt, protocol.initial_registers());
  system_.edges.push_back({.from = start,
                           .to = numbers.at(location_at(protocol.initial, protocol.initial)),
                           .guard = smt.context().bool_val(true),
                           .next = initial + initial});
  labels_.emplace_back();
  for (const auto& [location, agreed] : agreements) {
    const z3::expr facts = facts_of(location, agreed);
    if (location.first_waits)
      pairs_.push_back({.node = numbers[location],
                        .first = location.first,
                        .second = location.second,
                        .agreed = agreed,
                        .facts = facts});
    for (const JointStep& joint_step : joint_steps_from(location)) {
      if (!numbers.contains(joint_step.to) || !agreed_after(location, joint_step, agreed, {})) continue;
      system_.edges.push_back({.from = numbers[location],
                               .to = numbers[joint_step.to],
                               .inputs = joint_step.edge.inputs,
                               .guard = smt.all({facts, joint_step.edge.guard}),
                               .next = joint_step.edge.next});
      labels_.push_back(joint_step.label);
    }
  }
  assert(labels_.size() == system_.edges.size());
}

const std::vector<bool>& Product::loops_end() {
  if (loops_end_.empty()) loops_end_ = unseen_loops_end(smt_, protocol_, invariants_, role_);
  return loops_end_;
}

const Terms& Product::payload(SignatureId signature) {
  const auto known = payloads_.find(signature);
  return known != payloads_.end() ? known->second
                                  : payloads_[signature] = fresh_payload(smt_, protocol_, signature);
}

const SymbolicStep& Product::step(const Transition& transition, Copy copy) {
  const std::pair key(transition.id, copy);
  if (const auto known = steps_.find(key); known != steps_.end()) return known->second;
  return steps_
      .emplace(key, symbolic_step(smt_, protocol_, transition, registers(copy), payload(transition.signature)))
      .first->second;
}

Product::Location Product::location_at(StateId first, StateId second) const {
  const std::span<const Transition> leaving = protocol_.leaving(first);
  const auto is_own = [&](const Transition& transition) { return transition.involves(role_); };
  return {.first = first,
          .second = second,
          .first_waits = !leaving.empty() && std::all_of(leaving.begin(), leaving.end(), is_own)};
}

bool Product::go_side_by_side(const Location& location) const {
  constexpr std::size_t most_pairs = 36;
  const std::size_t pairs = protocol_.leaving(location.first).size() * protocol_.leaving(location.second).size();
  return pairs > 0 && pairs <= most_pairs && comes_before_update_[location.first] &&
         unseen_.components().of[location.first] == unseen_.components().of[location.second] &&
         !protocol_.can_act(role_, location.first) && !protocol_.can_act(role_, location.second);
}

Product::JointStep Product::step_apart(const Transition& first, const Transition& second) {
  const SymbolicStep& one = step(first, Copy::first);
  const SymbolicStep other =
      symbolic_step(smt_, protocol_, second, second_, fresh_payload(smt_, protocol_, second.signature));
  return {.label = {.first = first.id, .second = second.id, .second_inputs = one.inputs.size()},
          .to = location_at(first.to, second.to),
          .edge = {.inputs = one.inputs + other.inputs,
                   .guard = smt_.all({one.guard, other.guard}),
                   .next = one.next + other.next}};
}

std::vector<Product::JointStep> Product::joint_steps_from(const Location& location) {
  std::vector<JointStep> joint_steps;
  const auto add = [&](Label label, Location to, const Terms& inputs, const z3::expr& guard, const Terms& next) {
    joint_steps.push_back({.label = label, .to = to, .edge = {.inputs = inputs, .guard = guard, .next = next}});
  };
  if (go_side_by_side(location)) {
    for (const Transition& one : protocol_.leaving(location.first)) {
      for (const Transition& other : protocol_.leaving(location.second))
        joint_steps.push_back(step_apart(one, other));
    }
    return joint_steps;
  }
  if (!location.first_waits) {
    bool can_act = false;
    for (const Transition& transition : protocol_.leaving(location.first)) {
      can_act = can_act || transition.involves(role_);
      if (transition.involves(role_)) continue;
      const SymbolicStep& alone = step(transition, Copy::first);
      add({.first = transition.id}, location_at(transition.to, location.second), alone.inputs, alone.guard,
          alone.next + second_);
    }
    if (can_act)
      add({}, {.first = location.first, .second = location.second, .first_waits = true}, {},
          smt_.context().bool_val(true), system_.variables);
    return joint_steps;
  }
  for (const Transition& transition : protocol_.leaving(location.second)) {
    const SymbolicStep& other = step(transition, Copy::second);
    if (!transition.involves(role_)) {
      add({.second = transition.id}, {.first = location.first, .second = transition.to, .first_waits = true},
          other.inputs, other.guard, first_ + other.next);
      continue;
    }
    for (const Transition& twin : protocol_.leaving(location.first)) {
      if (!twin.involves(role_) || twin.action_for(role_) != transition.action_for(role_)) continue;
      if (!transition.shows_payload_to(role_)) {
        joint_steps.push_back(step_apart(twin, transition));
        continue;
      }
      // One action has one signature, so the two steps have the very same constants for their payload.
      const SymbolicStep& one = step(twin, Copy::first);
      add({.first = twin.id, .second = transition.id}, location_at(twin.to, transition.to),
          one.inputs + Terms(other.inputs.begin() + std::ssize(twin.payload_names), other.inputs.end()),
          smt_.all({one.guard, other.guard}), one.next + other.next);
    }
  }
  return joint_steps;
}

z3::expr Product::facts_of(const Location& location, const std::vector<std::uint32_t>& agreed) {
  Terms facts;
  for (const std::uint32_t index : agreed) {
    if (index < first_.size() || !std::ranges::includes(agreed, registers_of_terms_[index - first_.size()]))
      facts.push_back(agreements_[index]);
  }
  return smt_.all(facts + Terms{holds_of(smt_, invariants_[location.first], first_),
                                holds_of(smt_, invariants_[location.second], second_)});
}

bool Product::is_impossible(const z3::expr& condition) {
  if (condition.is_true() || condition.is_false()) return condition.is_false();
  const auto [entry, is_new] = impossible_.try_emplace(condition.id(), condition, false);
  if (is_new) entry->second.second = smt_.check(linearised(smt_, condition)) == z3::unsat;
  return entry->second.second;
}

std::optional<std::vector<std::uint32_t>> Product::agreed_after(const Location& from, const JointStep& joint_step,
                                                                const std::vector<std::uint32_t>& before,
                                                                std::vector<std::uint32_t> hoped) {
  // With the agreed registers merged, most questions answer themselves or have been asked before.
  Terms merged = second_;
  for (const std::uint32_t index : before) {
    if (index < first_.size()) merged[index] = first_[index];
  }
  const z3::expr guard = smt_.replaced(joint_step.edge.guard && facts_of(from, before), second_, merged);
  if (is_impossible(guard)) return {};
  const Terms next = hoped.empty() ? Terms() : smt_.replaced(joint_step.edge.next, second_, merged);
  std::erase_if(hoped, [&](std::uint32_t index) {
    const z3::expr agrees = smt_.replaced(agreements_[index], system_.variables, next);
    return !z3::eq(agrees.arg(0), agrees.arg(1)) && !is_impossible(guard && !agrees);
  });
  return hoped;
}

// The Houdini algorithm: hope that all registers agree at each location, and drop those that some step does not
// keep, until nothing changes. A location that no possible step reaches gets no entry.
std::map<Product::Location, std::vector<std::uint32_t>> Product::find_agreements() {
  std::vector<std::uint32_t> all(agreements_.size());
  std::iota(all.begin(), all.end(), 0);
  const Location origin = location_at(protocol_.initial, protocol_.initial);
  std::map<Location, std::vector<std::uint32_t>> agreements{{origin, all}};
  for (std::deque<Location> open{origin}; !open.empty(); open.pop_front()) {
    const std::vector<std::uint32_t> before = agreements[open.front()];
    for (const JointStep& joint_step : joint_steps_from(open.front())) {
      const auto known = agreements.find(joint_step.to);
      const auto after =
          agreed_after(open.front(), joint_step, before, known == agreements.end() ? all : known->second);
      if (!after || (known != agreements.end() && known->second == *after)) continue;
      agreements[joint_step.to] = *after;
      open.push_back(joint_step.to);
    }
  }
  return agreements;
}

}  // namespace parley
