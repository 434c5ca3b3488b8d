#pragma once

#include "base/io/input.hpp"
#include "monitor/logs/logged.hpp"
#include "monitor/otlp/spans.hpp"

namespace parley {

/// Lines that are decoded and judged together.
struct Batch {
  struct Line {
    LogLine line;
    std::size_t offset = 0;
    std::size_t size = 0;
    bool is_unreadable = false;  ///< its text is then the error
  };

  std::string text;
  std::vector<Line> lines;  ///< a document of spans counts as one
  std::uint64_t first_tick = 0;

  [[nodiscard]] std::string_view text_of(const Line& line) const {
    return std::string_view(text).substr(line.offset, line.size);
  }
};

/// Waits for the first text of any of the logs, and says whether it has spans.
bool begin_with_spans(std::vector<LineReader>& logs);

/// Reads logs in batches. Files are read in proportion to their sizes, so that the parts of a session come
/// together.
class LogFeed {
 public:
  LogFeed(std::vector<LineReader> logs, bool follows);

  /// Never waits. False if no log has more for now. Throws `Error` if only some logs have spans.
  bool read(Batch& batch, std::size_t most_lines);
  void wait_a_moment();
  /// What has arrived is still read.
  void stop();

  [[nodiscard]] bool has_ended() const;
  /// Some log is followed, or is no regular file.
  [[nodiscard]] bool is_live() const { return is_live_; }
  /// Known once a line has been read.
  [[nodiscard]] bool has_spans() const { return has_spans_.value_or(false); }
  [[nodiscard]] std::optional<double> share_read() const;

 private:
  struct Log {
    LineReader lines;
    std::uint64_t size = 0;  // 0 if not known
    bool has_ended = false;
    bool has_begun = false;
    std::string document;  // one that spreads over lines, so far
    std::uint64_t document_line = 0;
    BraceCounter braces;
  };

  bool read_line(std::uint32_t file, Batch& batch);
  void note_first_line(Log& log, bool is_otlp);
  void add_to_document(std::uint32_t file, std::string_view line, Batch& batch);

  std::vector<Log> logs_;
  bool is_live_;
  std::optional<bool> has_spans_;
  std::string first_name_;  // of the log that told
  std::uint64_t ticks_ = 0;
  std::uint64_t batches_ = 0;
};

}  // namespace parley
