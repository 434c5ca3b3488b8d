#pragma once

#include <optional>
#include <string>

#include "protocol/solver/reach.hpp"

namespace parley {

/// The answer to "is there a fault of this kind?": one with values, a proof that there is none, or neither.
template <typename Fault>
struct Finding {
  std::optional<Fault> fault;
  std::string obstacle;  ///< empty unless the question is open

  /// For any answer but `yes`.
  static Finding without_fault(Reach::Answer answer) {
    if (answer == Reach::Answer::no) return {};
    return {{},
            answer == Reach::Answer::too_large
                ? "the only counterexamples found are too long to run or need more than 64 bits"
                : "the solver found neither a proof nor a counterexample"};
  }
};

}  // namespace parley
