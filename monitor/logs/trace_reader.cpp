#include "monitor/logs/trace_reader.hpp"

#include "base/text/unicode.hpp"

namespace parley {

TraceReader::TraceReader(const Protocol& protocol, LineReader lines)
    : sight_(protocol.sight), codec_(protocol.table<EventCodec>()), lines_(std::move(lines)) {}

std::optional<Event> TraceReader::next() {
  while (!has_ended_ && lines_.is_ready()) {
    const std::optional<std::string_view> line = lines_.next();
    has_ended_ = !line;
    if (!line) break;
    if (is_blank(*line)) continue;
    try {
      json_.parse_for(event_keys, lines_.name(), *line, lines_.line_number());
    } catch (const Error& fault) {
      if (lines_.line_was_ended() || fault.kind() != Error::Kind::error) throw;
      if (lines_.was_stopped()) continue;
      json_.fail(line->size(), "the log is cut in the middle of its last line; remove that line to judge the rest");
    }
    if (json_.root().kind != JsonNode::Kind::object) fail("a trace has one JSON object on each line");
    if (Event event = codec_.read_event(json_, json_.root()); sight_.holds(event)) return event;
  }
  return {};
}

}  // namespace parley
