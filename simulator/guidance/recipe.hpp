#pragma once

#include <optional>

#include "protocol/protocol.hpp"

namespace parley {

/// With the campaign's options, all that decides a run. So a run can be repeated alone, though what came before it
/// in the campaign chose its recipe.
struct Recipe {
  /// A stretch of the run, with habits and a length of its own. The legs before the last repeat an earlier run.
  struct Leg {
    std::uint64_t number = 0;  ///< of the run that first had it, which gives its seed
    std::uint64_t start = 0;   ///< the number of events before it
    /// The transitions that it steers for, one after the other.
    std::vector<TransitionId> goals;

    bool operator==(const Leg&) const = default;
  };

  /// "12" for a plain twelfth run, "12.37-40" if run 37 left it after 40 events, "45-0-3" for one that seeks a
  /// transition.
  [[nodiscard]] std::string id() const;
  /// Throws `Error` unless `id` is one for this protocol.
  static Recipe from_id(const Protocol& protocol, std::string_view id);

  [[nodiscard]] std::uint64_t number() const { return legs.back().number; }

  std::vector<Leg> legs;  ///< at least one; the first starts at 0, and each later than the one before
};

}  // namespace parley
