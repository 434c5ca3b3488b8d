#pragma once

#include <stdexcept>

namespace parley {

/// A value needs more than 64 bits. The run ends there and has not failed, like one at the step limit.
struct ValueOverflow : std::runtime_error {
  ValueOverflow() : std::runtime_error("a value needs more than 64 bits") {}
};

/// The user asked to stop while a run was waiting. The run has not failed.
struct Interrupted : std::runtime_error {
  Interrupted() : std::runtime_error("interrupted") {}
};

/// The solver, or a search, gave up on a question that a run depends on. The result is `unknown`.
struct Undecided : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace parley
