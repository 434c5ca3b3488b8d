#pragma once

#include <algorithm>

#include "checker/verdict.hpp"

namespace parley {

/// Where the two situations of a violation part: the place at which the role would have to be told something.
struct Divergence {
  Divergence(const Protocol& protocol, const Violation& violation);

  /// False if one path is a continuation of the other.
  [[nodiscard]] bool parts() const { return common < assumed.size() && common < actual.size(); }
  [[nodiscard]] bool only_in_values() const {
    return parts() && assumed[common].transition == actual[common].transition;
  }
  [[nodiscard]] TransitionId transition() const { return assumed[std::min(common, assumed.size() - 1)].transition; }

  /// The violation's two paths, each with the step that is right after it.
  Path assumed;
  Path actual;
  std::size_t common = 0;  ///< the length of their common start
};

}  // namespace parley
