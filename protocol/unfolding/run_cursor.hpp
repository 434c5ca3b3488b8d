#pragma once

#include "base/fingerprint.hpp"
#include "protocol/protocol.hpp"

#include <vector>

namespace parley {

/// A point in a search for a run that has some given events. Guards are not looked at.
class RunCursor {
 public:
  struct Way {
    const Transition* step = nullptr;  ///< null leaves a branch unfinished, since the events need no more of it
    const Values* payload = nullptr;   ///< null if no event fixes it
  };

  virtual ~RunCursor() = default;
  /// Goes back to the first point.
  virtual void rewind() = 0;
  /// All the events are explained.
  [[nodiscard]] virtual bool at_end() const = 0;
  /// Appends them.
  virtual void list_ways(std::vector<Way>& ways) const = 0;
  virtual void advance(const Way& way) = 0;
  /// Undoes the last `advance`.
  virtual void retreat() = 0;
  [[nodiscard]] virtual Fingerprint print() const = 0;
};

}  // namespace parley
