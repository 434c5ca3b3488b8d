#pragma once

#include <algorithm>
#include <chrono>

namespace parley {

class Deadline {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Deadline(double seconds)
      : end_(Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                std::chrono::duration<double>(std::min(seconds, longest_seconds)))) {}
  static Deadline never() { return Deadline(longest_seconds); }

  [[nodiscard]] bool passed() const { return Clock::now() >= end_; }
  [[nodiscard]] double seconds_left() const {
    return std::max(0.0, std::chrono::duration<double>(end_ - Clock::now()).count());
  }
  /// Rounded up and at most an hour, as `poll` wants it.
  [[nodiscard]] int poll_milliseconds() const {
    return static_cast<int>(std::min(seconds_left(), 3600.0) * 1e3) + 1;
  }

 private:
  static constexpr double longest_seconds = 1e9;
  Clock::time_point end_;
};

}  // namespace parley
