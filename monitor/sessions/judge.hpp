#pragma once

#include "monitor/logs/merger.hpp"
#include "monitor/sessions/summary.hpp"

namespace parley {

/// All that is kept of a session's events before a milestone.
struct Past {
  Milestone milestone;
  std::uint64_t events = 0;
  std::vector<std::uint32_t> file_of;  ///< by role, if there are several logs
};

/// Why a session is closed.
struct Closing {
  Demand demand = Demand::conforming;
  bool is_cut = false;  ///< the logs go on, so what is missing may yet come
};

/// An outcome that has no verdict. `reason` is printable.
Outcome undecided(std::string reason);

/// Judges one session at a time: a monitor, with the order and the lines of its events.
class SessionJudge {
 public:
  enum class Order : std::uint8_t {
    as_added,
    by_cause,         ///< only each role's own order counts
    by_cause_in_logs  ///< likewise, and it is that of the one log that has the role
  };
  enum class Standing : std::uint8_t { open, final, over };

  SessionJudge(MonitorWorkspace& workspace, Order order, std::size_t kept_events, std::uint64_t least_gap);

  /// It looks for a milestone if `cut_near` is set: the last among so many events, or else the first after them.
  void start(const Past* past = nullptr, std::optional<std::size_t> cut_near = {});
  void add(Logged logged);
  /// A final session is a whole run that cannot go on. One that is over has failed, or met a limit.
  Standing look();
  /// As far as is known without a search.
  [[nodiscard]] bool is_over() const { return is_over_; }
  /// It is a whole run, though it may go on.
  bool is_whole() { return look() != Standing::over && unplaced() == 0 && monitor_.is_a_whole_run(); }
  /// After `look`: that milestone, and the events that come after it.
  [[nodiscard]] const std::optional<Past>& cut() const { return cut_; }
  [[nodiscard]] std::vector<Logged> events_after_cut() const;
  /// After this, only `start` may be called.
  Finding close(Closing closing);

 private:
  static constexpr std::uint32_t no_file = UINT32_MAX;

  [[nodiscard]] std::size_t unplaced() const { return merger_ ? merger_->unplaced() : 0; }
  void place(Logged logged);
  void place_what_is_ready();
  void look_for_milestone();
  [[nodiscard]] std::optional<Outcome> doubt_about(const RunResult& run, Closing closing) const;

  MonitorWorkspace& workspace_;
  Order order_;
  Monitor monitor_;
  std::optional<LogMerger> merger_;
  Queue<Logged> placed_;      // the last that the monitor was given
  std::uint64_t events_ = 0;  // all of those, and the past
  bool is_over_ = false;
  std::vector<std::uint32_t> file_of_;
  RoleId in_two_logs_ = no_role;
  std::optional<std::uint64_t> cut_near_;
  std::optional<Past> cut_;
  Milestone milestone_;
};

}  // namespace parley
