#pragma once

#include "monitor/sessions/decoded.hpp"
#include "monitor/sessions/judge.hpp"
#include "monitor/sessions/landmarks.hpp"
#include "monitor/sessions/options.hpp"
#include "monitor/sessions/record.hpp"

#include <boost/unordered/unordered_flat_set.hpp>

namespace parley {

/// What is known about the logs once their first line has come.
struct LogShape {
  bool has_spans = false;
  bool has_several_files = false;
  bool is_one_run = false;
  bool is_watched = false;  ///< failures are wanted as they happen
  bool is_live = false;
};

/// The sessions that one thread judges.
///
/// A session is only its events, packed, and one judge replays them when the session may have ended. A long one
/// drops those before a milestone, and one that reaches none gets a judge of its own.
class SessionTable {
 public:
  /// A session opened or closed at this line.
  struct Change {
    std::uint64_t tick;
    int open;
  };

  /// `damaged` grows while the table lives.
  SessionTable(const Protocol& protocol, const SessionOptions& options, LogShape shape,
               const std::vector<DamagedLine>& damaged);

  /// In seconds. Sessions that get an event from now on were last heard at this time.
  void set_time(double now) { now_ = now; }
  /// Some of the items of `decoded`, in their order.
  void add(const Decoded& decoded, std::span<const Decoded::Item* const> items);

  /// Judges the sessions that have had events since they were last judged.
  void look_at_changed();
  void close_the_idle();
  void forget_finished_before(std::uint64_t tick);
  /// False if an interrupt left some unjudged. If the logs `are_unread` in part, only a certain failure counts.
  bool close_all(Closing closing, bool are_unread);

  /// These two are since the last call. Findings are kept only if the shape is watched.
  std::vector<Change> take_changes() { return std::exchange(changes_, {}); }
  std::vector<Finding> take_news() { return std::exchange(news_, {}); }
  Verdicts take_verdicts();
  std::optional<Finding>& only_run() { return only_run_; }

 private:
  enum class State : std::uint8_t {
    empty,
    open,
    doomed,    ///< it fails, unless a role turns up in a second log
    finished,  ///< a further event opens it again
    closed,    ///< further events are ignored
  };
  struct Long {
    std::optional<Past> past;
    std::unique_ptr<SessionJudge> judge;
    std::size_t next_look = 0;  // a number of records
  };
  struct Session {
    boost::container::small_vector<char, 40> name;
    PackedRecords records;
    std::unique_ptr<Long> rest;
    std::uint64_t first_tick = 0;
    std::uint64_t last_tick = 0;
    double last_heard = 0;
    std::int32_t in_flight = 0;
    State state = State::empty;
    bool has_changed = false;
    bool is_listed = false;  ///< in `changed_`, so it must not be forgotten
    bool has_its_root = false;
    bool has_a_closer = false;

    [[nodiscard]] std::string_view id() const { return {name.data(), name.size()}; }
    [[nodiscard]] SessionJudge* own_judge() const { return rest ? rest->judge.get() : nullptr; }
    [[nodiscard]] const Past* past() const { return rest && rest->past ? &*rest->past : nullptr; }
  };
  struct Slot {
    std::uint64_t hash;
    mutable std::unique_ptr<Session> session;  // taken out as the slot is erased
  };
  struct Key {
    std::uint64_t hash;
    std::string_view id;
  };
  /// The hash and the equality of slots. A bare hash finds a slot without touching its session.
  struct Lookup {
    using is_transparent = void;
    std::size_t operator()(std::uint64_t hash) const { return hash; }
    std::size_t operator()(const Key& key) const { return key.hash; }
    std::size_t operator()(const Slot& slot) const { return slot.hash; }
    bool operator()(std::uint64_t hash, const Slot& slot) const { return hash == slot.hash; }
    bool operator()(const Key& key, const Slot& slot) const {
      return key.hash == slot.hash && key.id == slot.session->id();
    }
    bool operator()(const Slot& a, const Slot& b) const { return a.session == b.session; }
  };

  Session& session_named(Key key);
  void add_event(Session& session, const Event& outline, std::string_view record);
  void set_state(Session& session, State state);
  SessionJudge& replay(Session& session, SessionJudge& judge, std::optional<std::size_t> cut_near = {});
  void look(Session& session, bool may_cut);
  void look_at_spans(Session& session);
  void shorten(Session& session);
  void give_own_judge(Session& session, std::size_t kept_events, std::uint64_t least_gap);
  Finding verdict_on(Session& session, Closing closing);
  void conclude(Session& session, Finding finding);
  [[nodiscard]] bool began_before_the_log(const Session& session, const RunResult& run) const;
  void weigh_damage(Finding& finding, std::uint64_t first_tick) const;

  const Protocol& protocol_;
  const SessionOptions& options_;
  LogShape shape_;
  const std::vector<DamagedLine>& damaged_;
  const Landmarks& landmarks_;
  MonitorWorkspace workspace_;
  SessionJudge::Order order_;
  SessionJudge judge_;
  boost::unordered_flat_set<Slot, Lookup, Lookup> sessions_;
  std::vector<std::unique_ptr<Session>> spare_;  // forgotten ones, emptied for reuse
  std::vector<Record> records_;                  // of the session that was last unpacked
  std::vector<Session*> changed_;
  std::vector<Change> changes_;
  std::vector<Finding> news_;
  Verdicts verdicts_;
  std::optional<Finding> only_run_;
  std::uint64_t tick_ = 0;
  double now_ = 0;
};

}  // namespace parley
