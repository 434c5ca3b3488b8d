#pragma once

#include "monitor/logs/logged.hpp"
#include "protocol/run_result.hpp"

namespace parley {

/// How one session ended.
struct Finding {
  std::string session;
  RunResult run;
  std::vector<LogLine> lines;  ///< of the events of `run.trace`
  std::uint64_t tick = 0;      ///< of the last of them
  bool has_damage_among_its_lines = false;
  bool may_lack_spans = false;  ///< nothing shows that each message has the spans of both its ends
};

/// The sessions that fail, or are undecided, in the same way.
struct CauseGroup {
  std::string key;
  std::uint64_t sessions = 0;
  Finding shortest;
};

/// Equal for findings that differ only in values, in the members of a family, or in what came before.
std::string cause_key(const Protocol& protocol, const RunResult& run);

/// The verdicts on some of a log's sessions. It does not depend on how they were divided.
struct Verdicts {
  std::uint64_t finished = 0;
  std::uint64_t open = 0;
  std::uint64_t failed = 0;
  std::uint64_t unknown = 0;
  std::uint64_t skipped = 0;  ///< as they began before the log
  std::uint64_t events = 0;
  /// After `tidy`, the first of each in the log, up to a limit.
  std::vector<Finding> failures;
  std::vector<Finding> undecided;
  std::vector<CauseGroup> causes;  ///< sorted by key
  std::vector<bool> covered;       ///< by transition

  [[nodiscard]] std::uint64_t total() const { return finished + open + failed + unknown; }
  /// One that did not pass.
  void add(const Protocol& protocol, Finding finding);
  void merge(Verdicts other);
  void tidy();
};

void sort_as_in_the_log(std::vector<Finding>& findings);

struct DamagedLine {
  LogLine line;
  std::uint64_t tick = 0;
  std::string message;  ///< printable, with its place
  std::string text;     ///< its start
};

/// What became of one line, or of the start or end of a span.
struct Explained {
  LogLine line;
  std::string text;
  std::optional<std::size_t> entry;  ///< that matched
  std::optional<Event> event;
  std::string session;
  std::string remark;  ///< printable: why it was skipped
  bool is_damaged = false;
};

/// The skipped lines that have all the fixed text of an entry.
struct NearMisses {
  std::uint64_t count = 0;
  LogLine first;
  std::string why;  ///< printable
};

/// What the lines were, whichever sessions they belong to.
struct LineTally {
  std::uint64_t lines = 0;    ///< not blank; with spans, the spans
  std::uint64_t skipped = 0;  ///< of those
  std::uint64_t damaged = 0;
  std::uint64_t events = 0;
  std::vector<DamagedLine> first_damaged;
  std::vector<std::uint64_t> matches;   ///< by entry of the map
  std::vector<NearMisses> near_misses;  ///< likewise, or empty
  std::vector<bool> has_events;         ///< by role
  bool has_receives = false;
  /// The first names in spans that the protocol does not have, if there is no map.
  std::vector<std::string> strange_services;
  std::vector<std::string> strange_names;

  /// `later` comes after these lines.
  void merge(const LineTally& later);
  static void note_stranger(std::vector<std::string>& names, const std::string& name);
};

struct SessionSummary {
  enum class Stop : std::uint8_t {
    end,         ///< of the logs, or of interest in them
    interrupt,   ///< all that had arrived is judged
    input_left,  ///< at an interrupt
    most_open,
  };

  std::vector<std::string> files;
  bool has_spans = false;
  bool is_of_connections = false;  ///< and so of no lines
  Verdicts verdicts;
  LineTally tally;
  std::vector<Explained> explained;
  Stop stop = Stop::end;
  /// Set if nothing names sessions, so that the logs are one run.
  std::optional<Finding> only_run;

  [[nodiscard]] ResultKind result() const;
};

}  // namespace parley
