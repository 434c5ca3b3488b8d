#pragma once

#include "readers/edit/editor.hpp"

#include <tuple>

namespace parley::repairing {

/// A protocol whose text has had messages added, read again.
class Variant {
 public:
  /// Equal for a transition and its counterpart in the original, or in another variant.
  using Identity = std::tuple<std::uint32_t, std::size_t, Transition::Kind, RoleId, RoleId, const Signature&>;

  /// Throws `Error` if the new text is no protocol.
  Variant(const Protocol& original, const ProtocolEditor& editor, std::span<const NewMessage> messages);

  /// The index of the message that the transition is, if it is new.
  [[nodiscard]] std::optional<std::size_t> message_of(const Transition& step) const;
  [[nodiscard]] Identity identity_of(const Transition& step) const;
  /// Sprout's format numbers the roles as they appear. `no_role` for one that the original lacks.
  [[nodiscard]] RoleId original_role(RoleId role) const { return role == no_role ? no_role : roles_[role]; }

  /// Nothing if erasing the new messages gives just the original's steps in each state, and so its runs. Otherwise
  /// the original's state at which that first fails.
  [[nodiscard]] std::optional<StateId> first_difference() const;
  /// The old transitions that come next from `state`, after any new ones.
  [[nodiscard]] std::vector<const Transition*> next_old_steps(StateId state, bool* may_end = nullptr) const;

  std::vector<TextEdit> edits;
  Protocol protocol;

 private:
  const Protocol& original_;
  EditMap map_;
  std::vector<RoleId> roles_;
};

}  // namespace parley::repairing
