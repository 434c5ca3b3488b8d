#pragma once

#include "base/deadline.hpp"
#include "base/random.hpp"
#include "runtime/program/process.hpp"

#include <algorithm>

namespace parley {

/// How long to wait for programs, in seconds. Only `patience` and `skew` can decide a verdict. The moments follow
/// how fast the programs have answered so far.
class Pace {
 public:
  explicit Pace(double reply_seconds) : reply_seconds_(reply_seconds) {}

  /// While a failure is shrunk. What is found in a hurry has to be confirmed without.
  bool hurries = false;

  static double seconds_since(Deadline::Clock::time_point then) {
    return std::chrono::duration<double>(Deadline::Clock::now() - then).count();
  }

  void note_answer(double seconds) {
    usual_ += (std::min(seconds, longest_moment) - usual_) / 8;
    slowest_ = std::max(slowest_, seconds);
  }

  void note_start(double seconds) { slowest_start_ = std::max(slowest_start_, seconds); }
  void note_timer(double seconds) { slowest_ = std::max(slowest_, seconds / 2); }

  /// For what is owed.
  [[nodiscard]] double patience() const {
    return hurries ? std::min(reply_seconds_, 0.05 + 4 * slowest_) : reply_seconds_;
  }
  [[nodiscard]] double patience_at_start() const {
    return hurries ? patience() + 2 * slowest_start_ : replies_for_a_start * reply_seconds_;
  }
  /// By which a frame may be overtaken by a later one on another connection.
  [[nodiscard]] double skew() const { return 0.4 * patience(); }
  /// For what may come at once, if it comes at all.
  [[nodiscard]] double moment() const { return std::clamp(4 * usual_, 0.002, longest_moment); }
  [[nodiscard]] double long_moment() const { return std::min(patience(), hurries ? 2 * moment() : 20 * moment()); }

  /// A pause to see whether a program sends what it should not. Those that are rationed take at most a tenth of
  /// the time, after the first few.
  double pause(Random& random, bool is_rationed) {
    const double seconds = random.one_in(16) ? longest_moment : moment();
    if (is_rationed && paused_ > 0.05 + seconds_since(began_) / 10) return 0;
    paused_ += is_rationed ? seconds : 0;
    return seconds;
  }

 private:
  static constexpr double longest_moment = 0.03;

  double reply_seconds_;
  double usual_ = 0.002;
  double slowest_ = 0;
  double slowest_start_ = 0;
  double paused_ = 0;
  Deadline::Clock::time_point began_ = Deadline::Clock::now();
};

}  // namespace parley
