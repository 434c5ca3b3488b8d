#pragma once

#include "base/deadline.hpp"
#include "monitor/matcher.hpp"
#include "protocol/channels.hpp"
#include "protocol/run_result.hpp"
#include "runtime/actor.hpp"
#include "simulator/move_list.hpp"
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
  /// `alone` is `on`, with no record and no `on_event`.
  enum class Judging : std::uint8_t { off, on, alone };

  /// What a step needs of its role, in one place.
  struct Seat {
    Actor* actor;
    Inbox* inbox;
    std::size_t moves = 0;  // how many of `moves_` are its
  };

  void start(std::uint64_t seed, Chooser& chooser);
  /// The ending is `finished` if nobody can move.
  template <Judging judging, Network::Kind kind>
  Ending play(Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps, Schedule* record);
  /// Each network has a loop of its own, in which the rules of the others cost nothing.
  template <Judging judging>
  Ending play_on_network(Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps, Schedule* record);
  [[nodiscard]] bool has_only_finite_machines() const;
  /// Faster steps for such a cast, until nobody can move or there are so many events. An ending comes before that.
  std::optional<Ending> play_machines(Scheduler& scheduler, Chooser& chooser, std::uint64_t until);
  /// What is looked at from time to time.
  [[nodiscard]] std::optional<Ending> reason_to_stop() const;
  static bool receive(Network network, Seat& seat, Move move, Event& event, Schedule* record);
  void give_up(const Move& move, Event& event, Schedule* record);
  bool leaves_every_offer(Schedule* record);
  bool feed_matcher(const Event& event);
  void add_moves_of(Network network, Seat& seat, RoleId role, Chooser& chooser);
  void add_move(Seat& seat, Move move);
  /// Those of messages behind the first of their channel.
  void add_later_receives(RoleId role, const Inbox::Channel& channel, std::size_t first, std::size_t end);
  void post(Network network, Event& event);
  void add_details(RunResult& run, const Schedule& record);
  bool ends_in_standstill();

  Cast cast_;
  Inboxes inboxes_;
  Network network_;
  MonitorWorkspace workspace_;
  Matcher matcher_;
  std::unique_ptr<WiredPlay> wired_;
  MoveList moves_;           // kept up to date so that a step does not look at other roles
  std::vector<Seat> seats_;  // by role
  std::uint64_t events_ = 0;
  std::uint64_t look_mask_;  // the bits of `events_` that are 0 when the clock and interrupts are looked at
  bool is_all_finite_;
  bool matcher_gave_up_ = false;  // in the middle of an event, so its state means nothing
};

}  // namespace parley
