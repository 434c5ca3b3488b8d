#pragma once

#include "readers/scribble/flow.hpp"

#include <optional>
#include <vector>

namespace parley::scribble {

/// A role of the main protocol, which may be a family, or one member of it.
struct RoleReference {
  std::uint32_t declared = 0;
  std::uint32_t member = 0;  ///< 0 for the whole

  auto operator<=>(const RoleReference&) const = default;
};

/// Finds out which roles are families, and how large. That is known only once every `do` is expanded, so until then
/// the flow has numbers of this table's own.
class RoleTable {
 public:
  explicit RoleTable(const Declaration& main);

  /// What `use` names, given that its bare name stands for `base`.
  RoleReference narrowed(RoleReference base, const Aliased& use);
  RoleId number_of(RoleReference role, Place use);
  /// Adds the roles to `builder`, and gives the flow their numbers.
  void finish(Flow& flow, ProtocolBuilder& builder) const;

 private:
  struct Declared {
    std::optional<std::uint32_t> size;  // of a family
    std::optional<Place> bare_use;
    std::vector<RoleId> numbers;  // by member
  };

  const Declaration& main_;
  std::vector<Declared> declared_;
  std::vector<RoleReference> numbered_;
};

}  // namespace parley::scribble
