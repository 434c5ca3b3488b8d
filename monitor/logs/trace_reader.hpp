#pragma once

#include "base/io/input.hpp"
#include "protocol/event_codec.hpp"

#include <array>

namespace parley {

/// Those that an event of a trace may have.
inline constexpr std::array<std::string_view, 6> event_keys{"event", "from", "to", "label", "values", "types"};

/// Reads the events of a JSON Lines file one by one, in constant memory.
class TraceReader {
 public:
  TraceReader(const Protocol& protocol, LineReader lines);

  /// Never waits: nothing at the end of the file, or if no whole line has arrived. Throws `Error` for a line that
  /// is not an event. Events that the protocol's `sight` leaves out are passed over.
  std::optional<Event> next();
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  [[nodiscard]] LineReader& lines() { return lines_; }
  /// An error about the event that `next` gave last.
  [[noreturn]] void fail(const std::string& cause) const { json_.fail(0, cause); }

 private:
  const Sight& sight_;
  const EventCodec& codec_;
  LineReader lines_;
  JsonDocument json_;
  bool has_ended_ = false;
};

}  // namespace parley
