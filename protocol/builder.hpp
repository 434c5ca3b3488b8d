#pragma once

#include "protocol/protocol.hpp"

#include <map>
#include <unordered_map>

namespace parley {

/// Collects a protocol's parts, numbers them and enforces the limits. Faults are thrown as `PlacedError`.
class ProtocolBuilder {
 public:
  explicit ProtocolBuilder(std::string name) { protocol_.name = std::move(name); }

  RoleId add_role(const std::string& name, Place place);
  [[nodiscard]] std::optional<RoleId> find_role(const std::string& name) const;
  std::uint32_t add_register(const std::string& name, Value initial, Place place);
  /// The state of that name, which is added if it is new.
  StateId state(const std::string& name, Place place);
  void set_initial(StateId state) { protocol_.initial = protocol_.branches[main_branch].entry = state; }
  /// The caller adds the block's branches, its forks and its join, and puts each state into its branch.
  BlockId add_block(StateId inside);
  BranchId add_branch(BlockId block, std::string name);
  void set_entry(BranchId branch, StateId state) { protocol_.branches[branch].entry = state; }
  void put_into(BranchId branch, StateId state) { protocol_.states[state].branch = branch; }
  void add_parameter(Parameter parameter) { protocol_.parameters.push_back(std::move(parameter)); }
  void set_final(StateId state) { protocol_.states[state].final = true; }
  SignatureId signature(Signature signature);

  /// `formula` is bound and typed, or null.
  void add_transition(Transition transition, const ExprPtr& formula);
  /// Binds the names in a parsed guard: payload names, registers, and primed registers.
  [[nodiscard]] ExprPtr bind_guard(const ExprPtr& parsed, const Transition& transition) const;

  [[nodiscard]] const Protocol& so_far() const { return protocol_; }
  void warn(Place place, std::string text) { warnings_.emplace_back(place, std::move(text)); }
  /// `sources` are moved from only if it succeeds.
  Protocol finish(Sources& sources) &&;

 private:
  void number_transitions();
  void check_timeouts() const;
  void add_gates();
  void warn_of_unreachable();

  Protocol protocol_;
  std::unordered_map<std::string, RoleId> role_ids_;
  std::unordered_map<std::string, StateId> state_ids_;
  std::unordered_map<std::string, std::uint32_t> register_ids_;
  std::map<Signature, SignatureId> signature_ids_;
  std::vector<std::pair<Place, std::string>> warnings_;
};

}  // namespace parley
