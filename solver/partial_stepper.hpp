#pragma once

#include "protocol/value_access.hpp"
#include "solver/stepper.hpp"

namespace parley {

/// Guards read no opaque values, so in a register that type is free to mean "not known".
inline bool is_known(const Value& value) { return value.type() != Type::opaque; }
bool all_known(const Values& registers, const std::vector<std::uint32_t>& slots);

enum class Chance : std::uint8_t {
  no,     ///< whatever the unknown registers hold
  maybe,  ///< it depends on them
  yes,    ///< whatever they hold
};

/// Takes transitions when only some registers are known. An equation with one unknown gives its value.
class PartialStepper {
 public:
  explicit PartialStepper(const Protocol& protocol);

  /// Unless the answer is `no`, `registers` become what is known after the step. A null payload is any payload.
  Chance step(const Transition& transition, const Values* payload, Values& registers);
  [[nodiscard]] Stepper& exact() { return exact_; }

 private:
  struct Clause {
    ExprPtr expr;
    std::vector<Slot> variables;
    /// By variable: its only possible value in terms of the others, or null.
    std::vector<ExprPtr> solutions;
  };
  struct Plan {
    std::vector<Clause> conditions;
    std::vector<Clause> updates;
  };

  const Plan& plan_of(const Transition& transition);
  Value& value_of(const Slot& slot, Values& registers);
  /// False if a condition fails. Sets `open` if one could not be evaluated.
  bool infer(const Plan& plan, Values& registers, bool& open);

  Stepper exact_;
  std::vector<std::unique_ptr<Plan>> plans_;  // by transition, made on first use
  Values payload_;
  Values next_;
};

}  // namespace parley
