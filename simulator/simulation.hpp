#pragma once

#include "base/deadline.hpp"
#include "monitor/matcher.hpp"
#include "protocol/channels.hpp"
#include "protocol/run_result.hpp"
#include "runtime/actor.hpp"
#include "simulator/schedule.hpp"
#include "simulator/schedulers/scheduler.hpp"

namespace parley {

class WiredPlay;

/// Runs a cast on one thread, one move at a time, and judges every run. The cast is kept between runs.
class Simulation {
 public:
  Simulation(const Protocol& protocol, Cast cast);
  ~Simulation();

  /// If `record` is not null, the run's decisions are put there. Only then does a failure have its details and
  /// trace.
  RunResult run(std::uint64_t seed, Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps,
                Schedule* record);

  /// Is told of each event that conforms so far, before its role goes on.
  std::function<void(const Event&)> on_event;
  /// A run that is still going then is stopped.
  std::optional<Deadline> deadline;

  /// Of the current run, or the last.
  [[nodiscard]] std::uint64_t events() const { return events_; }
  [[nodiscard]] const Protocol& protocol() const { return matcher_.protocol(); }
  [[nodiscard]] const Cast& cast() const { return cast_; }
  /// For a receive that is possible now.
  [[nodiscard]] const Message& offered(const Move& move) const {
    return inboxes_[move.role].find(move.from)->messages[move.place];
  }
  [[nodiscard]] bool is_all_canonical() const;
  /// Null unless programs of the cast speak a wire.
  [[nodiscard]] WiredPlay* wired() const { return wired_.get(); }

  [[nodiscard]] const Coverage& coverage() const { return workspace_.coverage; }

 private:
  friend class WiredPlay;
  enum class Judging : std::uint8_t { off, on };

  void start(std::uint64_t seed, Chooser& chooser);
  /// The ending is `finished` if nobody can move.
  template <Judging judging, Network::Kind kind>
  Ending play(Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps, Schedule* record);
  /// Each network has a loop of its own, in which the rules of the others cost nothing.
  template <Judging judging>
  Ending play_on_network(Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps, Schedule* record);
  bool receive(Network network, const Move& move, Event& event, Schedule* record);
  void give_up(const Move& move, Event& event, Schedule* record);
  bool leaves_every_offer(Schedule* record);
  bool feed_matcher(const Event& event);
  void add_moves_of(Network network, RoleId role, Chooser& chooser);
  void add_receives(RoleId role, const Inbox::Channel& channel, std::size_t first, std::size_t end);
  void remove_move(std::size_t index);
  void post(Network network, Event& event);
  void add_details(RunResult& run, const Schedule& record);
  bool ends_in_standstill();

  Cast cast_;
  Inboxes inboxes_;
  Network network_;
  MonitorWorkspace workspace_;
  Matcher matcher_;
  std::unique_ptr<WiredPlay> wired_;
  std::vector<Move> moves_;  // all that are possible, kept up to date so that a step does not look at other roles
  std::vector<std::uint32_t> move_counts_;  // by role
  std::uint64_t events_ = 0;
  std::uint64_t look_mask_;       // the bits of `events_` that are 0 when the clock and interrupts are looked at
  bool matcher_gave_up_ = false;  // in the middle of an event, so its state means nothing
};

}  // namespace parley
