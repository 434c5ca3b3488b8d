#pragma once

#include "protocol/network.hpp"

#include <memory>
#include <span>

namespace parley {

class Scheduler {
 public:
  static constexpr std::size_t end_run = SIZE_MAX;

  virtual ~Scheduler() = default;
  virtual void begin(std::uint64_t seed) = 0;
  /// The index of one of `moves`, of which there is at least one, or `end_run`.
  virtual std::size_t pick(std::span<const Move> moves) = 0;
  /// The same, without the call while there is one move and the scheduler has said that it does not care.
  std::size_t next(std::span<const Move> moves) {
    if (moves.size() > 1 || picks_ >= indifferent_until_) return pick(moves);
    ++picks_;
    return 0;
  }
  /// What a canonical actor should send in the move that was just picked; null leaves it to the chooser.
  [[nodiscard]] const Event* wanted() const { return wanted_; }

  /// It follows a schedule, and has not come to its end.
  [[nodiscard]] virtual bool has_a_script() const { return false; }

 protected:
  const Event* wanted_ = nullptr;
  std::uint64_t picks_ = 0;  ///< `pick` counts its own, if they matter
  std::uint64_t indifferent_until_ = 0;
};

std::unique_ptr<Scheduler> make_uniform_scheduler();
std::unique_ptr<Scheduler> make_pct_scheduler(std::size_t roles, std::uint64_t max_steps);
std::unique_ptr<Scheduler> make_starving_scheduler(std::size_t roles, std::uint64_t max_steps);
/// Follows `inner`, but makes time-outs rarer, by a rate of its own in each run.
std::unique_ptr<Scheduler> make_patient_scheduler(std::unique_ptr<Scheduler> inner);

}  // namespace parley
