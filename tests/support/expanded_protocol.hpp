#pragma once

#include <functional>

#include "base/random.hpp"
#include "protocol/protocol.hpp"

namespace parley::test {

/// A random protocol whose payloads and registers stay small, beside the protocol without data that has
/// a state for each of its concrete states. There a value is a part of the label.
struct ExpandedProtocol {
  Protocol symbolic;
  Protocol finite;
  std::vector<std::pair<StateId, Values>> concrete;  ///< by state of `finite`

  /// A message that the expansion lacks becomes a foreign one.
  [[nodiscard]] Trace to_finite(const Trace& trace) const;
  [[nodiscard]] Trace to_symbolic(const Trace& trace) const;
};

/// For messages that have one integer from 0 up, one bool, or nothing.
ExpandedProtocol expansion_of(const Protocol& protocol, int largest_payload);

/// Some of the protocols are ill-formed. A failure shows the protocol as a file that parley reads.
void for_all_data_protocols(int count, const std::function<void(const ExpandedProtocol&, Random&)>& property);
/// The same for well-formed ones that repeat an expression, test thresholds, conserve a sum and count in loops.
void for_all_everyday_protocols(int count, const std::function<void(const ExpandedProtocol&, Random&)>& property);

}  // namespace parley::test
