#pragma once

#include <optional>
#include <string>

#include "checker/verdict.hpp"
#include "solver/reach.hpp"

namespace parley {

/// The answer to "is there a fault of this kind?": one with values, a proof that there is none, or neither.
template <typename Fault>
struct SearchResult {
  std::optional<Fault> fault;
  std::optional<Obstacle> obstacle;  ///< set if the question is open

  /// For any answer but `yes`.
  static SearchResult without_fault(Reach::Answer answer) {
    if (answer == Reach::Answer::no) return {};
    return {.obstacle = answer == Reach::Answer::too_large ? Obstacle::counterexample_too_large
                                                           : Obstacle::no_proof_or_counterexample};
  }
};

}  // namespace parley
