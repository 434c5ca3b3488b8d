#include "solver/stepper.hpp"

#include "base/sorted.hpp"
#include "protocol/outcome.hpp"

#include <algorithm>

namespace parley {

Stepper::Stepper(const Protocol& protocol)
    : protocol_(protocol),
      source_(protocol),
      samplers_(protocol.transitions.size()),
      next_(protocol.registers.size()) {}

const Stepper::Samplers& Stepper::samplers_of(const Transition& transition) {
  std::unique_ptr<Samplers>& made = samplers_[transition.id];
  if (made) return *made;
  const Guard& guard = *transition.guard;
  std::vector<Slot> all;
  std::vector<Slot> next;
  for (const std::uint32_t item : guard.payload_read())
    all.push_back({Op::payload, item, protocol_.payload_type(transition, item)});
  for (const std::uint32_t slot : guard.implicit())
    next.push_back({Op::next, slot, protocol_.registers[slot].initial.type()});
  all.insert(all.end(), next.begin(), next.end());
  made = std::make_unique<Samplers>(Sampler(guard.conditions(), all), Sampler(guard.conditions(), next));
  return *made;
}

Solution::Answer Stepper::solve(const Transition& transition, const Sampler& sampler, Values& payload,
                                const Values& registers, Random* random, Palette* palette) {
  constexpr std::size_t most_remembered = 100'000;  // an endless run must not fill the memory
  const OpenFrame open{payload.data(), registers, next_.data()};
  const Sampler::Result quick = sampler.solve(open, source_.with(palette), random);
  if (quick != Sampler::Result::unsure)
    return quick == Sampler::Result::found ? Solution::Answer::found : Solution::Answer::none;

  // With the known values put in, the text of the conditions is the whole question, and so the key to its answer.
  const std::vector<Slot> unknowns = sampler.unknowns();
  std::vector<ExprPtr> conditions;
  std::string key = std::to_string(transition.id);
  for (const ExprPtr& condition : transition.guard->conditions()) {
    conditions.push_back(substitute(condition, [&](const Expr& used) {
      return contains(unknowns, Slot{used.op, used.slot, used.type}) ? nullptr : make_literal(open.frame()[used]);
    }));
    key.append(";").append(to_string(conditions.back()));
  }
  if (solved_.size() > most_remembered) solved_.clear();
  auto known = solved_.find(key);
  if (known == solved_.end()) known = solved_.emplace(key, solve_conditions(conditions, unknowns)).first;
  const Solution& solution = known->second;
  if (solution.answer == Solution::Answer::unknown) {
    throw Undecided({.kind = Cause::Kind::guard_undecided, .transitions = {transition.id}});
  }
  for (std::size_t i = 0; i < solution.values.size(); ++i) open[unknowns[i]] = solution.values[i];
  return solution.answer;
}

bool Stepper::allows(const Transition& transition, const Values& payload, const Values& registers) {
  if (!transition.guard) return true;
  if (transition.guard->implicit().empty()) {
    const Frame frame{payload.data(), registers.data(), nullptr};
    return std::ranges::all_of(transition.guard->conditions(),
                               [&](const ExprPtr& condition) { return holds(*condition, frame); });
  }
  payload_ = payload;
  const Solution::Answer answer =
      solve(transition, samplers_of(transition).next_only, payload_, registers, nullptr);
  if (answer == Solution::Answer::too_large) throw ValueOverflow();
  return answer != Solution::Answer::none;
}

bool Stepper::apply(const Transition& transition, const Values& payload, Values& registers) {
  if (!transition.guard) return true;
  if (!allows(transition, payload, registers)) return false;
  const Guard& guard = *transition.guard;
  const Frame frame{payload.data(), registers.data(), nullptr};
  for (const Guard::Update& update : guard.updates()) {
    if (evaluate(*update.value, frame, next_[update.slot]) != Evaluation::ok) throw ValueOverflow();
  }
  for (const std::uint32_t slot : guard.writes()) registers[slot] = std::move(next_[slot]);
  return true;
}

bool Stepper::enabled(const Transition& transition, const Values& registers) {
  if (!transition.guard || transition.guard->conditions().empty()) return true;
  if (payload_.size() < transition.payload_names.size()) payload_.resize(transition.payload_names.size());
  return solve(transition, samplers_of(transition).everything, payload_, registers, nullptr) !=
         Solution::Answer::none;
}

bool Stepper::list_payloads(const Transition& transition, const Values& registers, std::vector<Values>& payloads) {
  payloads.clear();
  if (payload_.size() < transition.payload_names.size()) payload_.resize(transition.payload_names.size());
  return samplers_of(transition).everything.for_each_solution({payload_.data(), registers, next_.data()}, [&] {
    payloads.push_back(payload_);
  });
}

Values Stepper::draw(const Transition& transition, const Values& registers, std::uint64_t entropy,
                     Palette* palette) {
  const std::vector<std::string>& types = protocol_.signatures[transition.signature].types;
  Random random(entropy);
  Values payload(types.size());
  for (std::uint32_t item = 0; item < types.size(); ++item) {
    if (transition.guard && contains(transition.guard->payload_read(), item)) continue;
    payload[item] = entropy == 0 ? simplest_value(types[item])
                                 : source_.with(palette).any(types[item], item, random, registers);
  }
  if (!transition.guard || transition.guard->payload_read().empty()) return payload;
  const Sampler& sampler = samplers_of(transition).everything;
  if (palette != nullptr && !palette->reaches_guards &&
      transition.guard->writes().size() + transition.guard->reads().size() > 0)
    palette = nullptr;
  if (solve(transition, sampler, payload, registers, entropy == 0 ? nullptr : &random, palette) !=
      Solution::Answer::found) {
    throw ValueOverflow();
  }
  return payload;
}

}  // namespace parley
