#pragma once

#include "runtime/wire/stage.hpp"
#include "simulator/simulation.hpp"
#include "simulator/wire/pace.hpp"

#include <set>

namespace parley {

/// Plays the runs of a `Simulation` in which programs speak a wire. Such a program never says that it waits, so
/// it is judged by arrivals, and the monitor tells when it owes a message.
///
/// A scheduler moves it like any role: its receive writes a message to it, its send waits for its next frame, and
/// its time-out withholds a message until its own timer has fired. An arrival is noted before the program can have
/// seen it, and a send after it was made, so no delay makes a good program look early.
class WiredPlay {
 public:
  WiredPlay(Simulation& simulation, const Wiring& wiring);

  /// The ending is `finished` if nothing more is owed. Throws `RunStopped`, or `Error` for a mistake in the call.
  Ending play(std::uint64_t seed, Scheduler& scheduler, Chooser& chooser, std::uint64_t max_steps,
              Schedule& record);
  /// Adds what only the wire knows, and readies the programs for another run.
  void close(RunResult& run);

  /// The next run has new processes.
  void start_afresh() { stage_.end_run(Stage::Aftermath::spoilt); }
  /// While `failure` is shrunk; null afterwards.
  void hurry_towards(const RunResult* failure);

 private:
  using Sighting = LiveLink::Sighting;
  using Channel = std::pair<RoleId, RoleId>;

  /// What is known of a program in this run.
  struct Standing {
    std::optional<bool> owes;     ///< since its last event
    bool was_awaited = false;     ///< likewise
    std::uint64_t unclaimed = 0;  ///< sends that no move has waited for
  };
  struct Withheld {
    Channel channel;
    ActionId action = 0;
    bool is_late = false;  ///< the timer has fired
  };

  std::optional<Ending> step(Scheduler& scheduler, Chooser& chooser);
  void list_moves(const Scheduler& scheduler, Chooser& chooser);
  void add_moves_of_program(RoleId role, bool has_a_script);
  [[nodiscard]] const Transition* twin_for(RoleId from, RoleId to) const;
  void perform(const Move& move, Scheduler& scheduler, Chooser& chooser);
  void perform_own(const Move& move, const Scheduler& scheduler, Chooser& chooser);
  void deliver(RoleId from, RoleId to, bool may_pause);
  void withhold(RoleId from, RoleId to);
  Withheld* withheld_on(Channel channel);
  /// Unless it `is_fed`, the matcher gets the event here. Throws `RunStopped` if it does not conform.
  void note(const Event& event, std::string bytes, bool is_fed = false, LiveLink::PeerPtr peer = nullptr);
  bool owes(RoleId role);

  // Hearing and waiting are in wired_waits.cpp.
  /// True if a program has sent a message.
  bool hear();
  bool take_one(bool takes_out_of_turn);
  void take(const Sighting& sighting, const WireLink::Reading& reading, bool is_fed);
  [[nodiscard]] bool may_yet_conform(const Sighting& sighting) const;
  void blame(const Sighting& sighting);
  /// Until `is_enough`, which is then returned.
  template <typename Enough>
  bool wait_until(double seconds, Enough is_enough);
  bool listen_for(double seconds);
  void await_send(RoleId role, bool is_scripted);
  /// Nobody can move. False if the run is over.
  bool await_anything();
  bool await_timers();
  bool await_connections();
  bool await_owed();
  bool await_the_end();
  [[nodiscard]] bool is_cut_off(RoleId role);
  [[nodiscard]] std::string unfinished_of(RoleId role);
  [[noreturn]] void blame_silence(RoleId role, double seconds);
  [[noreturn]] void blame_closing(RoleId role, const LiveLink& link);
  [[nodiscard]] double patience_with(RoleId role);

  Simulation& simulation_;
  const Protocol& protocol_;
  const Wiring& wiring_;
  Stage stage_;
  Pace pace_;
  Matcher trial_;
  std::function<bool(RoleId, RoleId, const Message&)> admits_;
  bool has_callers_ = false;          // some program that outlives a run calls other roles
  std::set<ActionId> without_timer_;  // on which a program was seen not to give up
  std::set<RoleId> lingering_;        // clients that do not exit when their part is over
  bool seeks_no_event_ = false;       // the failure that is being shrunk shows only after the last one

  // Of the current run.
  Schedule* record_ = nullptr;
  Random random_;
  Deadline::Clock::time_point run_began_;
  std::uint64_t max_steps_ = 0;
  std::uint64_t deliveries_ = 0;
  bool is_at_rest_ = false;
  bool has_a_script_ = false;
  std::vector<Move> moves_;
  std::vector<Sighting> sightings_;
  std::map<RoleId, Standing> standings_;
  std::vector<Withheld> withheld_;
  std::set<Channel> refused_;             // whose first message parley's own role does not take now
  std::vector<std::string> bytes_;        // by event
  std::vector<LiveLink::PeerPtr> peers_;  // likewise, the connection of a program's send
};

}  // namespace parley
