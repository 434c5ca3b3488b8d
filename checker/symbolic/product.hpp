#pragma once

#include "protocol/unseen_steps.hpp"
#include "solver/invariants.hpp"
#include "solver/system.hpp"

namespace parley {

/// Two copies of a protocol that one role cannot tell apart: they take its steps together, with equal values.
/// Between two such steps the first copy makes all its unseen ones and then the second, except that both go through
/// one loop side by side. Each edge carries the invariants, and the largest inductive set of facts "both copies
/// agree on this register, or this term of the guards", without which Spacer loses its way.
class Product {
 public:
  enum class Copy : std::uint8_t { first, second };
  /// The transitions that an edge takes. The payload of the first opens its inputs.
  struct Label {
    TransitionId first = no_transition;
    TransitionId second = no_transition;
    std::size_t second_inputs = 0;  ///< where that of the second starts, unless the role sees it in both
  };
  /// A node at which the first copy is in a state where the role can act.
  struct Pair {
    std::uint32_t node;
    StateId first;
    StateId second;
    std::vector<std::uint32_t> agreed;  ///< registers, and then `terms`, by their place
    z3::expr facts;
  };
  static constexpr std::uint32_t start = 0;
  static constexpr std::uint32_t goal = 1;

  /// `terms` are those on which the copies may agree, besides the registers.
  Product(SmtContext& smt, const Protocol& protocol, const Invariants& invariants, RoleId role,
          const std::vector<ExprPtr>& terms);

  /// By state, as `unseen_loops_end` says.
  const std::vector<bool>& loops_end();
  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] const std::vector<Label>& labels() const { return labels_; }
  [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }
  /// A transition of one copy, on that copy's registers. Transitions with one signature share their payload.
  const SymbolicStep& step(const Transition& transition, Copy copy);
  [[nodiscard]] const Terms& registers(Copy copy) const { return copy == Copy::second ? second_ : first_; }
  const Terms& payload(SignatureId signature);

 private:
  struct Location {
    StateId first;
    StateId second;
    bool first_waits;  // for the role's next step, while the second copy catches up
    auto operator<=>(const Location&) const = default;
  };
  struct JointStep {
    Label label;
    Location to;
    System::Edge edge;
  };

  [[nodiscard]] Location location_at(StateId first, StateId second) const;
  std::vector<JointStep> joint_steps_from(const Location& location);
  [[nodiscard]] bool go_side_by_side(const Location& location) const;
  /// Both copies take a step, each with a payload of its own.
  JointStep step_apart(const Transition& first, const Transition& second);
  z3::expr facts_of(const Location& location, const std::vector<std::uint32_t>& agreed);
  /// Nothing if the step is impossible, and otherwise those of `hoped` that agree after it.
  std::optional<std::vector<std::uint32_t>> agreed_after(const Location& from, const JointStep& joint_step,
                                                         const std::vector<std::uint32_t>& before,
                                                         std::vector<std::uint32_t> hoped);
  bool is_impossible(const z3::expr& condition);
  std::map<Location, std::vector<std::uint32_t>> find_agreements();

  SmtContext& smt_;
  const Protocol& protocol_;
  const Invariants& invariants_;
  RoleId role_;
  UnseenSteps unseen_;
  std::vector<bool> comes_before_update_;  // by state, an unseen one
  std::vector<bool> loops_end_;
  Terms first_;
  Terms second_;
  std::vector<std::vector<std::uint32_t>> registers_of_terms_;
  Terms agreements_;  // that the copies agree, for each register and term
  System system_;
  std::vector<Label> labels_;  // by edge
  std::vector<Pair> pairs_;
  std::map<SignatureId, Terms> payloads_;
  std::map<std::pair<TransitionId, Copy>, SymbolicStep> steps_;
  std::map<unsigned, std::pair<z3::expr, bool>> impossible_;  // by the id of the condition, which is kept alive
};

}  // namespace parley
