#pragma once

#include "monitor/maps/map_matcher.hpp"
#include "monitor/sessions/options.hpp"
#include "monitor/sessions/record.hpp"
#include "monitor/sessions/summary.hpp"

namespace parley {

/// What became of the first lines of a log, and of some more that give events.
class Explanation {
 public:
  [[nodiscard]] bool is_complete() const;
  /// Counts a line. Null if it is not to be shown.
  Explained* next(bool gives_an_event);

  std::vector<Explained> lines;

 private:
  std::size_t offered_ = 0;
  std::size_t events_ = 0;
};

/// Collects what some lines of a batch give: events of sessions, and a tally.
class Decoded {
 public:
  struct Item {
    std::uint64_t hash = 0;  ///< of the session, the same on every machine
    std::uint64_t tick = 0;
    std::size_t offset = 0;  ///< these three find the session's name, and the packed record after it
    std::uint32_t name_size = 0;
    std::uint32_t record_size = 0;  ///< 0 says that the span with which the trace began has been read
    Event outline;                  ///< the event without its values
  };

  Decoded(const Protocol& protocol, const SessionOptions& options, const std::vector<std::string>& files);

  /// `explanation` may be null.
  void restart(Explanation* explanation);
  /// All calls below are about this line, which is shown as `text`.
  void move_to(LogLine line, std::uint64_t tick, std::string_view text);
  void move_to(std::uint64_t line_number, std::string_view text);
  [[nodiscard]] bool explains() const { return explanation_ != nullptr; }

  /// False if the log is not taken to hold such events. `entry` may be null.
  bool add(Event event, std::string_view session, const LogMap::Entry* entry,
           const std::optional<SpanMark>& span = {});
  void add_root(std::string_view session);
  /// It counts nothing, as a span is skipped only if neither its start nor its end gives an event.
  void explain_skip(std::string_view remark);
  void explain_miss(MapMatcher& matcher, const MapMatcher::Line& line);
  /// For a line that matches no entry.
  void note_near_miss(MapMatcher& matcher, const MapMatcher::Line& line);
  /// `message` is printable, and has the place.
  void add_damage(std::string message);
  [[nodiscard]] Error error(const std::string& cause) const;

  /// The session that a hole took, or else that of `--session`. Nothing if neither is asked for. Throws `Error` if
  /// it is missing. The view lasts until the next call.
  std::optional<std::string_view> session_in(const JsonNode* object, const Capture& hole);
  [[nodiscard]] const std::string& file_name() const { return files_[line_.file]; }
  [[nodiscard]] std::uint64_t line_number() const { return line_.number; }

  [[nodiscard]] std::span<const Item> items() const { return items_; }
  [[nodiscard]] std::string_view session_of(const Item& item) const {
    return {bytes_.data() + item.offset, item.name_size};
  }
  [[nodiscard]] std::string_view record_of(const Item& item) const {
    return {bytes_.data() + item.offset + item.name_size, item.record_size};
  }

  LineTally tally;

 private:
  /// Null if the session is another shard's.
  Item* add_item(std::string_view session);
  Explained* explained(bool gives_an_event);

  const Protocol& protocol_;
  const SessionOptions& options_;
  const std::vector<std::string>& files_;
  std::vector<Item> items_;
  std::string bytes_;
  std::string spelling_;
  Explanation* explanation_ = nullptr;
  LogLine line_;
  std::uint64_t tick_ = 0;
  std::string_view text_;
};

}  // namespace parley
