#pragma once

#include <array>

#include "protocol/solver/system.hpp"

namespace parley {

struct Reach {
  enum class Answer : std::uint8_t {
    no,
    yes,
    too_large,  ///< yes, but no path was found that is short enough to list and fits in 64 bits
    unknown,
  };
  /// An edge with the constants that its inputs and the variables before it have.
  struct Hop {
    std::uint32_t edge;
    Terms inputs;
    Terms before;
  };

  Answer answer = Answer::unknown;
  std::vector<Hop> path;
};

/// Does a path lead from `start`, which no edge enters and where the variables have any values, to `goal`?
/// The work is bounded by the logic's effort. Without `wants_path`, `yes` may come with none.
Reach reach(Logic& logic, const System& system, std::uint32_t start, std::uint32_t goal, bool wants_path = true);

/// Efforts to try one after another, when a question is left open.
inline constexpr std::array<unsigned, 4> efforts{300'000, 2'000'000, 15'000'000, 100'000'000};

}  // namespace parley
