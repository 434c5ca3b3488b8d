#pragma once

#include "protocol/protocol.hpp"
#include "report/style.hpp"

#include <span>
#include <string>
#include <vector>

namespace parley {

/// Whether an event, or the last of a trace, is shown as the one that leaves the protocol's language.
enum class Mark : std::uint8_t { none, wrong };

/// A sequence chart for a terminal, one row for each event, so that it can be drawn while a run goes on.
/// A send is a full dot and a dashed arrow, and its receive a later, hollow dot at the end of a solid one.
/// A time-out is a crossed dot. An event inside a block names its branch.
/// If the lanes do not fit the width, the rows hold only their sentences.
class Chart {
 public:
  /// Only the roles in `events` get a lane. `last_index` is the highest row number.
  Chart(const Protocol& protocol, std::span<const Event> events, std::uint64_t last_index, const Style& style);

  [[nodiscard]] std::string header() const;
  /// Stands for the first `count` events, if there are any.
  [[nodiscard]] std::string gap(std::uint64_t count) const;
  [[nodiscard]] std::string row(std::uint64_t index, const Event& event, Mark mark = Mark::none) const;

  /// A row without an event, for a remark on the one above.
  [[nodiscard]] std::string aside(std::string_view printable_text) const;

 private:
  [[nodiscard]] std::size_t column_of(RoleId role) const;
  [[nodiscard]] std::string lanes(const Event& event, Mark mark) const;

  const Protocol& protocol_;
  Style style_;
  std::vector<RoleId> roles_;
  std::size_t digits_;
  std::size_t pitch_ = 0;  ///< columns from one lane to the next; 0 if there are no lanes
};

/// The end of `trace`, whose first event has the number `first_index`. `bytes` are by event, and stand under their
/// rows.
std::string draw_trace(const Protocol& protocol, std::span<const Event> trace, std::uint64_t first_index, Mark last,
                       const Style& style, std::size_t most_rows = 24, std::span<const std::string> bytes = {});

}  // namespace parley
