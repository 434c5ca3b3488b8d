#pragma once

#include "protocol/protocol.hpp"

namespace parley {

/// Why a protocol is not well-formed.
struct Flaw {
  enum class Kind : std::uint8_t {
    step_after_end,
    stuck,
    two_senders,
    ambiguous,
    self_send,
    broken_invariant,
    failed_assertion,  ///< only inside the checker, which makes a `Verdict::failure` of it
  };
  Kind kind = Kind::stuck;
  StateId state = 0;
  Path path;         ///< from the start to `state`
  Values registers;  ///< after `path`
  Path steps;        ///< the one or two steps at fault; none for `stuck`
};

}  // namespace parley
