#pragma once

#include <algorithm>
#include <chrono>

#include "base/process/interrupt.hpp"

namespace parley {

/// An interrupt that is overdue makes every deadline pass.
class Deadline {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Deadline(double seconds)
      : end_(Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                std::chrono::duration<double>(std::min(seconds, longest_seconds)))) {}
  static Deadline never() { return Deadline(longest_seconds); }

  [[nodiscard]] bool passed() const { return Clock::now() >= end_ || interrupt_is_overdue(); }
  [[nodiscard]] double seconds_left() const {
    return std::max(0.0, std::chrono::duration<double>(end_ - Clock::now()).count());
  }
  /// Rounded up. A signal may go to another thread, so a wait is short and `passed` is looked at again.
  [[nodiscard]] int poll_milliseconds() const {
    constexpr double seconds_between_looks = 0.05;
    return static_cast<int>(std::min(seconds_left(), seconds_between_looks) * 1e3) + 1;
  }

 private:
  static constexpr double longest_seconds = 1e9;
  Clock::time_point end_;
};

}  // namespace parley
