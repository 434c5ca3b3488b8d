#pragma once

#include "protocol/guard/leap.hpp"
#include "protocol/loops.hpp"
#include "protocol/unfolding/run_cursor.hpp"

#include <unordered_map>

namespace parley {

/// Lets the monitor's walk leap through a loop of steps that no event fixes, however many rounds it has.
class FreeLoops {
 public:
  explicit FreeLoops(const Protocol& protocol) : loops_(protocol.table<Loops>()) {}

  void start() {
    leaper_.start();
    may_miss_a_way_ = false;
  }
  /// Before each step of the walk. `ways` are all that the cursor offers.
  void note(std::span<const RunCursor::Way> ways, const Transition& taken, const Values& payload,
            const Values& registers);
  /// After it.
  LoopLeaper::Leap arrive(const RunCursor& cursor, const Transition& taken, Values& registers);
  /// A round that was leapt over might have had another way than the one that was taken.
  [[nodiscard]] bool may_miss_a_way() const { return may_miss_a_way_; }

 private:
  struct Effects {
    Effect taken;   // with its fixed items written out, so that they change from round to round
    Effect pinned;  // the conditions, for a payload that an event fixes
    Effect any;     // those that read no payload
  };

  const Effects& effects_of(const Transition& step);

  const Loops& loops_;
  LoopLeaper leaper_;
  std::unordered_map<TransitionId, Effects> effects_;
  bool may_miss_a_way_ = false;
};

}  // namespace parley
