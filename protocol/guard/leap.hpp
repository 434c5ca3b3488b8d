#pragma once

#include "base/fingerprint.hpp"
#include "protocol/guard/guard.hpp"

#include <memory>

namespace parley {

/// A step as straight-line code.
struct Effect {
  std::vector<ExprPtr> checks;
  std::vector<Guard::Update> updates;  ///< all at once
  std::vector<std::uint32_t> forgotten;
};

/// Passes a loop in closed form while a walk with values goes through it.
///
/// If a round has moved the registers by some amounts, it is evaluated once more with each register as a linear
/// function of the round's number. That shows whether the next rounds move them alike, and in which one a
/// comparison first comes out otherwise. The walk is put there. A leap is itself a step of the loop around it.
class LoopLeaper {
 public:
  enum class Leap : std::uint8_t {
    none,
    made,
    endless,  ///< the walk has come back to the same values
  };

  /// No leap repeats what came before this.
  void start();
  /// The effects must last until `start`. A leap keeps a barred step barred.
  void note_taken(const Effect& effect, const Values& payload = {}) { note(effect, payload, /*is_taken=*/true); }
  void note_barred(const Effect& effect, const Values& payload = {}) { note(effect, payload, /*is_taken=*/false); }
  /// Call it after a step that closes a loop. Two equal points must allow the same steps.
  Leap arrive(const Fingerprint& point, Values& registers);

 private:
  struct Repetition;
  struct Leg {
    const Effect* effect = nullptr;
    Values payload;
    bool is_taken = false;
    std::shared_ptr<const Repetition> repetition;  // in place of the rest
  };
  struct Visit {
    std::size_t legs = 0;
    Values registers;
  };
  struct Point {
    Fingerprint print;
    std::vector<Visit> visits;  // a ring of the latest
    std::size_t visit_count = 0;
    std::size_t next_try = 0;
    std::size_t pause = 0;
  };
  class Replay;

  void note(const Effect& effect, const Values& payload, bool is_taken);
  Leap leap_from(const Point& point, Values& registers);

  std::vector<Leg> legs_;
  std::vector<Point> points_;  // those past `point_count_` keep their storage
  std::size_t point_count_ = 0;
};

}  // namespace parley
