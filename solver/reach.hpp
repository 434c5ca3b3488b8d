#pragma once

#include <array>

#include "solver/system.hpp"

namespace parley {

struct Reach {
  enum class Answer : std::uint8_t {
    no,
    yes,
    too_large,  ///< yes, but no path was found that is short enough to list and fits in 64 bits
    unknown,
  };
  enum class Wanted : std::uint8_t {
    answer,  ///< `yes` may come without a path
    path,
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
/// The work is bounded by `smt.effort()`.
Reach reach(SmtContext& smt, const System& system, std::uint32_t start, std::uint32_t goal,
            Reach::Wanted wanted = Reach::Wanted::path);

/// Efforts to try one after another, when a question is left open. They grow geometrically, so the failed
/// attempts cost little beside the last.
inline constexpr std::array<unsigned, 4> efforts{300'000, 2'000'000, 15'000'000, 100'000'000};

}  // namespace parley
