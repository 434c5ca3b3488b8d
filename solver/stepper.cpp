#include "solver/stepper.hpp"

#include "base/sorted.hpp"

#include <algorithm>

namespace parley {

Stepper::Stepper(const Protocol& protocol)
    : protocol_(protocol),
      source_(protocol),
      samplers_(protocol.transitions.size()),
      next_(protocol.registers.size()) {}

namespace {

std::vector<Slot> implicit_registers(const Protocol& protocol, const Guard& guard) {
  std::vector<Slot> slots;
  for (const std::uint32_t slot : guard.implicit())
    slots.push_back({Op::next, slot, protocol.registers[slot].initial.type()});
  return slots;
}

}  // namespace

Sampler payload_sampler(const Protocol& protocol, const Transition& transition,
                        const std::vector<ExprPtr>& conditions) {
  std::vector<Slot> all;
  for (const std::uint32_t item : transition.guard->payload_read())
    all.push_back({Op::payload, item, protocol.payload_type(transition, item)});
  std::ranges::copy(implicit_registers(protocol, *transition.guard), std::back_inserter(all));
  return {conditions, all};
}

const Stepper::Samplers& Stepper::samplers_of(const Transition& transition) {
  std::unique_ptr<Samplers>& made = samplers_[transition.id];
  if (made) return *made;
  const Guard& guard = *transition.guard;
  made = std::make_unique<Samplers>(payload_sampler(protocol_, transition, guard.conditions()),
                                    Sampler(guard.conditions(), implicit_registers(protocol_, guard)));
  return *made;
}

[[gnu::always_inline]] inline Solution::Answer Stepper::solve(const Transition& transition, const Sampler& sampler,
                                                              Values& payload, const Values& registers,
                                                              Random* random, Palette* palette) {
  const OpenFrame open{payload.data(), registers, next_.data()};
  const Sampler::Result quick = sampler.solve(open, source_.with(palette), random);
  if (quick == Sampler::Result::unsure) return ask_solver(transition, sampler, open);
  return quick == Sampler::Result::found ? Solution::Answer::found : Solution::Answer::none;
}

Solution::Answer Stepper::ask_solver(const Transition& transition, const Sampler& sampler, const OpenFrame& open) {
  constexpr std::size_t most_remembered = 100'000;  // an endless run must not fill the memory
  // With the known values put in, the text of the conditions is the whole question, and so the key to its answer.
  const std::vector<Slot> unknowns = sampler.unknowns();
  std::vector<ExprPtr> conditions;
  std::string key = std::to_string(transition.id);
  for (const ExprPtr& condition : sampler.conditions()) {
    conditions.push_back(substitute(condition, [&](const Expr& used) {
      return contains(unknowns, Slot{used.op, used.slot, used.type}) ? nullptr : make_literal(open.frame()[used]);
    }));
    key.append(";").append(to_string(conditions.back()));
  }
  if (solved_.size() > most_remembered) solved_.clear();
  auto known = solved_.find(key);
  if (known == solved_.end()) known = solved_.emplace(key, solve_conditions(protocol_, conditions, unknowns)).first;
  const Solution& solution = known->second;
  if (solution.answer == Solution::Answer::unknown) {
    throw Undecided({.kind = Cause::Kind::guard_undecided, .transitions = {transition.id}});
  }
  for (std::size_t i = 0; i < solution.values.size(); ++i) open[unknowns[i]] = solution.values[i];
  return solution.answer;
}

bool Stepper::allows(const Transition& transition, const Values& payload, const Values& registers) {
  if (!transition.guard) return true;
  if (transition.guard->implicit().empty())
    return all_hold(transition.guard->conditions(), {payload.data(), registers.data(), nullptr});
  payload_ = payload;
  const Solution::Answer answer =
      solve(transition, samplers_of(transition).next_only, payload_, registers, nullptr);
  if (answer == Solution::Answer::too_large) throw ValueOverflow();
  return answer != Solution::Answer::none;
}

bool Stepper::apply_all(const Transition& transition, const Values& payload, Values& registers) {
  if (!allows(transition, payload, registers)) return false;
  const Guard& guard = *transition.guard;
  const Frame frame{payload.data(), registers.data(), nullptr};

  for (const Guard::Update& update : guard.updates()) {
    if (evaluate(*update.value, frame, next_[update.slot]) != Evaluation::ok) throw ValueOverflow();
  }
  for (const std::uint32_t slot : guard.writes()) ValueAccess::copy(next_[slot], registers[slot]);
  return true;
}

bool Stepper::enabled(const Transition& transition, const Values& registers, const Sampler* sampler) {
  if (!transition.guard || transition.guard->conditions().empty()) return true;
  if (sampler == nullptr) sampler = &samplers_of(transition).everything;
  if (payload_.size() < transition.payload_names.size()) payload_.resize(transition.payload_names.size());
  return solve(transition, *sampler, payload_, registers, nullptr) != Solution::Answer::none;
}

bool Stepper::list_payloads(const Transition& transition, const Values& registers, std::vector<Values>& payloads) {
  payloads.clear();
  if (payload_.size() < transition.payload_names.size()) payload_.resize(transition.payload_names.size());
  return samplers_of(transition).everything.for_each_solution({payload_.data(), registers, next_.data()}, [&] {
    payloads.push_back(payload_);
  });
}

Message Stepper::draw(const Transition& transition, const Values& registers, std::uint64_t entropy,
                      Palette* palette, const Sampler* sampler) {
  const Guard* guard = transition.guard.get();
  const std::size_t items_read = guard != nullptr ? guard->payload_read().size() : 0;
  const auto fill = [&](Values& payload) {
    Random random(entropy);
    for (std::uint32_t item = 0; item < payload.size() && items_read < payload.size(); ++item) {
      if (items_read > 0 && contains(guard->payload_read(), item)) continue;
      const std::string& type = protocol_.signatures[transition.signature].types[item];
      payload[item] =
          entropy == 0 ? simplest_value(type) : source_.with(palette).any(type, item, random, registers);
    }
    if (items_read == 0) return;
    if (palette != nullptr && !palette->reaches_guards && guard->has_registers()) palette = nullptr;
    if (solve(transition, sampler != nullptr ? *sampler : samplers_of(transition).everything, payload, registers,
              entropy == 0 ? nullptr : &random, palette) != Solution::Answer::found)
      throw ValueOverflow();
  };
  return {transition.signature, transition.id, transition.payload_names.size(), fill};
}

}  // namespace parley
