#pragma once

#include "protocol/protocol.hpp"
#include "solver/smt.hpp"

namespace parley {

/// A graph whose nodes share one vector of variables. It is what every question about data is put as.
struct System {
  struct Edge {
    std::uint32_t from;
    std::uint32_t to;
    Terms inputs;    ///< constants that the step is free to choose
    z3::expr guard;  ///< over the variables and the inputs
    Terms next;      ///< the variables afterwards
  };

  std::uint32_t add_node() { return nodes++; }
  /// Keeps the variables that no guard depends on as they are. That changes no path, and such a variable,
  /// a sum for instance, would keep a counting loop from having a constant stride.
  void freeze_unread_variables();
  /// Edges that leave each node, by index.
  [[nodiscard]] std::vector<std::vector<std::uint32_t>> leaving() const;
  [[nodiscard]] std::vector<std::vector<std::uint32_t>> successors() const;

  Terms variables;
  std::uint32_t nodes = 0;
  std::vector<Edge> edges;
};

/// A protocol's transition on given terms for the registers and the payload.
struct SymbolicStep {
  Terms inputs;  ///< the payload, then the implicit next registers
  z3::expr guard;
  Terms next;
};

/// Call it first. `constants` counts the values, other than the protocol's own, that the questions mention.
void prepare_for(SmtContext& smt, const Protocol& protocol, std::size_t constants = 0);
Terms fresh_registers(SmtContext& smt, const Protocol& protocol);
Terms fresh_payload(SmtContext& smt, const Protocol& protocol, SignatureId signature);
Terms terms_of(SmtContext& smt, const Values& values);
/// A condition on registers alone, which may be null.
z3::expr holds_of(SmtContext& smt, const ExprPtr& condition, const Terms& registers);
SymbolicStep symbolic_step(SmtContext& smt, const Protocol& protocol, const Transition& transition,
                           const Terms& registers, const Terms& payload);

/// Back from the constants of a model, which must fit in 64 bits. Throws `std::length_error` for too long a string.
Values register_values(const SmtContext& smt, const Protocol& protocol, const Terms& constants);
Step step_with_values(const SmtContext& smt, const Protocol& protocol, TransitionId transition,
                      std::span<const z3::expr> payload);

}  // namespace parley
