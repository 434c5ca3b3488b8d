#pragma once

#include "base/json/document.hpp"

#include <functional>

namespace parley {

/// Whether `text` begins like OpenTelemetry's OTLP/JSON.
bool looks_like_otlp(std::string_view text);

/// The same, after a few lines that are no JSON objects, such as a banner or the end of a line that was cut.
bool leads_to_otlp(std::string_view text);

/// Finds where a JSON document that spreads over lines ends.
class BraceCounter {
 public:
  /// True if all that was opened so far has been closed.
  bool closes(std::string_view line);

 private:
  std::int64_t depth_ = 0;
};

/// It points into its document.
struct Span {
  std::string_view trace_id;
  std::string_view id;
  std::string_view parent_id;  ///< empty for a root
  std::string_view service;
  std::string_view name;
  std::string_view kind;    ///< "client", "server", "producer", "consumer" or "internal"
  std::string_view status;  ///< "unset", "ok" or "error"
  std::uint64_t start = 0;  ///< in nanoseconds
  std::uint64_t end = 0;
  const JsonNode* attributes = nullptr;

  [[nodiscard]] bool sends() const { return kind == "client" || kind == "producer"; }
  [[nodiscard]] bool receives() const { return kind == "server" || kind == "consumer"; }
  /// What the JSON patterns of a map are matched with, for the span's start. Its first member is `at`.
  void write_record(std::vector<JsonNode>& nodes) const;
};

/// Metrics and logs have none. Throws `Error` for a document that is not OTLP, after the spans before the fault.
void for_each_span(const JsonDocument& json, const std::function<void(const Span&)>& visit);

}  // namespace parley
