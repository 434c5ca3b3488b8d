#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocol/protocol.hpp"

namespace parley {

enum class Condition : std::uint8_t { send_coherence, receive_coherence, no_mixed_choice };

/// "send-coherence", and so on.
std::string_view name_of(Condition condition);

/// Two paths from the start that look the same to `role`, though it must act differently after them.
struct Violation {
  Condition condition = Condition::send_coherence;
  RoleId role = 0;
  /// After this path, `act` is the role's rightful step: a send, or for receive coherence a receive.
  Path assumed;
  Step act;
  /// After this path, `act` is wrong.
  Path actual;
  /// The message that the role must receive after `actual`. Send coherence has none.
  std::optional<Step> due;
  /// Follows `actual`, and leaves the language at its last event, in which the role does `act`.
  Trace trace;
};

struct Verdict {
  enum class Result : std::uint8_t { implementable, not_implementable, unknown };
  Result result = Result::unknown;
  /// At most one for each role and condition.
  std::vector<Violation> violations;
  /// For `unknown`: what could not be decided.
  std::string open_question;

  /// Sets `result` from the rest. One violation settles the matter, whatever else is open.
  void conclude();
};

}  // namespace parley
