#pragma once

#include "protocol/solver/system.hpp"

namespace parley {

/// Two copies of a protocol that one role cannot tell apart: they take its steps together, with equal values.
/// Between two such steps the first copy makes all its unseen ones and then the second, which reaches the same
/// pairs as any interleaving. Each edge carries the largest inductive set of facts "both copies agree on this
/// register", without which Spacer loses its way.
class Product {
 public:
  /// The transitions that an edge takes. Their payload opens its inputs.
  struct Label {
    TransitionId first = no_transition;
    TransitionId second = no_transition;
  };
  /// A node at which the first copy is in a state where the role can act.
  struct Pair {
    std::uint32_t node;
    StateId first;
    StateId second;
    std::vector<std::uint32_t> agreed;  ///< registers
    z3::expr facts;
  };
  static constexpr std::uint32_t start = 0;
  static constexpr std::uint32_t goal = 1;

  Product(Logic& logic, const Protocol& protocol, RoleId role);

  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] const std::vector<Label>& labels() const { return labels_; }
  [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }
  /// A transition of one copy, on that copy's registers. Transitions with one signature share their payload.
  const SymbolicStep& step(const Transition& transition, bool second);
  [[nodiscard]] const Terms& registers(bool second) const { return second ? second_ : first_; }
  const Terms& payload(SignatureId signature);

 private:
  struct Node {
    StateId first;
    StateId second;
    bool first_waits;
    auto operator<=>(const Node&) const = default;
  };
  struct Move {
    Label label;
    Node to;
    System::Edge edge;
  };

  [[nodiscard]] Node node_at(StateId first, StateId second) const;
  std::vector<Move> moves_from(const Node& node);
  z3::expr facts_of(const std::vector<std::uint32_t>& agreed);
  /// Nothing if the move is impossible, and otherwise those of `hoped` that agree after it.
  std::optional<std::vector<std::uint32_t>> agreed_after(const Move& move, const std::vector<std::uint32_t>& before,
                                                         std::vector<std::uint32_t> hoped);
  bool is_impossible(const z3::expr& condition);
  std::map<Node, std::vector<std::uint32_t>> find_agreements();

  Logic& logic_;
  const Protocol& protocol_;
  RoleId role_;
  Terms first_;
  Terms second_;
  System system_;
  std::vector<Label> labels_;  // by edge
  std::vector<Pair> pairs_;
  std::map<SignatureId, Terms> payloads_;
  std::map<std::pair<TransitionId, bool>, SymbolicStep> steps_;
  std::map<unsigned, std::pair<z3::expr, bool>> impossible_;  // by the id of the condition, which is kept alive
};

}  // namespace parley
