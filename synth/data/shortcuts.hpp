#pragma once

#include <cstdint>

namespace parley {

/// How often an actor has done without the solver in each way. A test needs it to know what it has tested.
struct Shortcuts {
  std::uint64_t known_terms = 0;   ///< a send was settled although a register that it tests is unknown
  std::uint64_t leaps = 0;         ///< over rounds of an unseen loop
  std::uint64_t ending_loops = 0;  ///< a send was certain because an unseen loop is proved to end
  std::uint64_t summaries = 0;     ///< an event was folded into the summary of the history
  std::uint64_t remembered = 0;    ///< a question had been answered before
};

}  // namespace parley
