#pragma once

#include "base/io/input.hpp"
#include "protocol/event_codec.hpp"

namespace parley {

/// Reads the events of a JSON Lines file one by one, in constant memory.
class TraceReader {
 public:
  TraceReader(const EventCodec& codec, const std::string& path);

  /// Never waits: nothing at the end of the file, or if no whole line has arrived. Throws `Error` for a line that
  /// is not an event.
  std::optional<Event> next();
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  [[nodiscard]] LineReader& lines() { return lines_; }
  /// An error about the event that `next` gave last.
  [[noreturn]] void fail(const std::string& cause) const { json_.fail(0, cause); }

 private:
  const EventCodec& codec_;
  LineReader lines_;
  JsonDocument json_;
  bool has_ended_ = false;
};

}  // namespace parley
