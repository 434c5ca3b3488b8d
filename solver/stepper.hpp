#pragma once

#include "protocol/guard/guard.hpp"
#include "protocol/guard/sampler.hpp"
#include "protocol/outcome.hpp"
#include "solver/queries.hpp"

#include <unordered_map>

namespace parley {

/// For the items of a transition's payload that its guard reads, and for its implicit registers. The conditions are
/// the guard's own, or say the same.
Sampler payload_sampler(const Protocol& protocol, const Transition& transition,
                        const std::vector<ExprPtr>& conditions);

/// Takes a protocol's transitions on concrete values. The sampler answers nearly everything; what it leaves
/// open goes to the solver, once. Any call may throw `Undecided`. It is for one thread at a time.
class Stepper {
 public:
  explicit Stepper(const Protocol& protocol);

  /// Updates `registers` if the guard holds. Throws `ValueOverflow` if one of them would not fit.
  bool apply(const Transition& transition, const Values& payload, Values& registers) {
    const Guard* guard = transition.guard.get();
    if (guard == nullptr) return true;
    if (guard->updates().size() > 1 || !guard->implicit().empty()) return apply_all(transition, payload, registers);
    // Most guards have one update or none, which can be made in place.
    const Frame frame{payload.data(), registers.data(), nullptr};
    if (!all_hold(guard->conditions(), frame)) return false;
    for (const auto& [slot, value] : guard->updates()) {
      if (evaluate(*value, frame, registers[slot]) != Evaluation::ok) throw ValueOverflow();
    }
    return true;
  }
  /// The same question, with nothing updated.
  bool allows(const Transition& transition, const Values& payload, const Values& registers);
  /// Whether any payload passes the guard. Of the registers it reads only those that the guard tests.
  bool enabled(const Transition& transition, const Values& registers, const Sampler* sampler = nullptr);
  /// A message for a transition that is enabled. Entropy 0 gives the simplest. Throws `ValueOverflow`.
  /// In these two, a `payload_sampler` stands in for the guard.
  Message draw(const Transition& transition, const Values& registers, std::uint64_t entropy,
               Palette* palette = nullptr, const Sampler* sampler = nullptr);

  /// Every payload that passes the guard, up to the items that it does not read. False if they may be many.
  bool list_payloads(const Transition& transition, const Values& registers, std::vector<Values>& payloads);

 private:
  struct Samplers {
    Sampler everything;
    Sampler next_only;
  };
  bool apply_all(const Transition& transition, const Values& payload, Values& registers);
  const Samplers& samplers_of(const Transition& transition);
  /// Fills in the unknowns of `sampler`, in `payload` and `next_`.
  Solution::Answer solve(const Transition& transition, const Sampler& sampler, Values& payload,
                         const Values& registers, Random* random, Palette* palette = nullptr);

  Solution::Answer ask_solver(const Transition& transition, const Sampler& sampler, const OpenFrame& open);

  const Protocol& protocol_;
  ValueSource source_;
  std::vector<std::unique_ptr<Samplers>> samplers_;  // by transition, made on first use
  std::unordered_map<std::string, Solution> solved_;
  Values payload_;
  Values next_;
};

}  // namespace parley
