#pragma once

#include "protocol/protocol.hpp"

#include <unordered_map>

namespace parley {

/// Tells when a role can take a head message without asking whether its history allows that. In a run that
/// conforms, the role's next step is that very receive, unless it is another step past which the message can
/// already be on offer. Guards are not looked at, and blocks are not walked,
/// which errs on the side of asking.
class Rivals {
 public:
  explicit Rivals(const Protocol& protocol) : protocol_(protocol) {}

  /// `other` is a step of the role that would take `receive`.
  bool is_rival(const Transition& other, const Transition& receive);

 private:
  const Protocol& protocol_;
  std::unordered_map<std::uint64_t, bool> known_;
};

}  // namespace parley
