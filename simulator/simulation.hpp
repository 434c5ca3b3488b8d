#pragma once

#include "runtime/actor.hpp"
#include "runtime/channels.hpp"
#include "simulator/findings.hpp"
#include "simulator/monitor/search.hpp"
#include "simulator/schedule.hpp"
#include "simulator/schedulers/scheduler.hpp"

namespace parley {

struct SimulatedRun {
  Ending ending = Ending::finished;
  std::uint64_t events = 0;
  /// Only a recorded run has the details and the trace.
  std::optional<Failure> failure;
  std::string unknown;
};

/// Runs a cast on one thread, one move at a time, and judges every run. The cast is kept between runs.
class Simulation {
 public:
  Simulation(const Protocol& protocol, Cast cast);

  /// If `record` is not null, the run's decisions are put there.
  SimulatedRun run(std::uint64_t seed, Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps,
                   Schedule* record);

  [[nodiscard]] const Protocol& protocol() const { return matcher_.protocol(); }
  [[nodiscard]] const Cast& cast() const { return cast_; }
  [[nodiscard]] bool is_all_canonical() const;
  [[nodiscard]] const std::vector<TransitionId>& first_taken() const { return matcher_.first_taken(); }

 private:
  enum class Stop : std::uint8_t { quiet, cut, interrupted, violation };

  void start(std::uint64_t seed, Chooser& chooser);
  template <bool Judged>
  Stop play(Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps, Schedule* record);
  bool leaves_every_head(Schedule* record);
  void add_moves_of(RoleId role, Chooser& chooser);
  void remove_move(std::size_t index);
  void post(Event& event);
  void conclude(SimulatedRun& run, const Schedule* record, bool conforms) const;
  bool ends_in_standstill();

  Cast cast_;
  Inboxes inboxes_;
  Matcher matcher_;
  BacklogSearch search_;
  std::vector<Move> moves_;
  std::vector<std::uint32_t> move_counts_;  // by role
  std::uint64_t events_ = 0;
};

}  // namespace parley
