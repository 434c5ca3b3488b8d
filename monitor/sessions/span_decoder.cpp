#include "base/json/writer.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "monitor/otlp/span_names.hpp"
#include "monitor/sessions/decoder.hpp"

#include <algorithm>

namespace parley {
namespace {

std::uint64_t hash_of_id(std::string_view id) { return id.empty() ? 0 : std::hash<std::string_view>()(id) | 1U; }

/// JavaScript's SDK cuts a span's start to a millisecond, and adds the exact duration to that.
std::uint64_t resolution_of(const Span& span) {
  constexpr std::uint64_t micro = 1'000;
  constexpr std::uint64_t milli = 1'000'000;
  return span.start % milli == 0 ? milli : span.start % micro == 0 ? micro : 1;
}

class SpanDecoder final : public Decoder {
 public:
  SpanDecoder(const Protocol& protocol, const SessionOptions& options)
      : protocol_(protocol), has_key_(options.key) {
    if (protocol.sight.sends_only)
      throw Error(Error::Kind::error,
                  "--sends-only needs the order of all sends, which the spans of several services do not tell");
    if (options.map == nullptr) {
      names_ = &protocol.table<SpanNames>();
      return;
    }
    matcher_.emplace(*options.map);
    for (const LogMap::Entry& entry : options.map->entries) {
      if (!entry.texts.empty())
        throw options.map->source.error(Error::Kind::error, entry.offset,
                                        "the log has spans, which need 'json', not 'text'");
    }
  }

  void decode(std::string_view text, Decoded& decoded) override {
    if (text.find_first_of(std::string_view("{}\0", 3)) == std::string_view::npos)
      return decoded.explain_skip("it is no JSON");
    const std::uint64_t first_line = decoded.line_number();
    json_.parse(decoded.file_name(), text, first_line);
    const bool has_lines = contains(text, '\n');
    std::string_view rest = text;
    std::uint64_t line = first_line;
    try {
      for_each_span(json_, [&](const Span& span) {
        if (has_lines) line += skip_to_id(rest, span.id);
        decode_span(span, line, decoded);
      });
    } catch (const Error&) {
      decoded.move_to(line, text);
      throw;
    }
  }

 private:
  /// The lines that are passed. The id may stand earlier too, as that of a parent.
  static std::uint64_t skip_to_id(std::string_view& rest, std::string_view id) {
    for (std::size_t at = rest.find("\"spanId\""); at != std::string_view::npos;
         at = rest.find("\"spanId\"", at + 1)) {
      if (rest.substr(at, id.size() + 16).find(id) == std::string_view::npos) continue;
      const auto lines = static_cast<std::uint64_t>(std::ranges::count(rest.substr(0, at), '\n'));
      rest.remove_prefix(at + 1);
      return lines;
    }
    return 0;
  }

  void decode_span(const Span& span, std::uint64_t line, Decoded& decoded) {
    has_event_ = is_called_by_the_seen_ = false;
    if (matcher_ || has_key_ || decoded.explains()) span.write_record(record_);
    for (const bool is_end : {false, true}) {
      if (is_end && !matcher_) break;
      if (is_end) record_[1].text = "end";
      shown_ = decoded.explains() ? Json(shown_record()).str() : std::string(span.trace_id);
      decoded.move_to(line, shown_);
      const SpanMark mark{.time = is_end ? span.end : span.start,
                          .resolution = resolution_of(span),
                          .span = hash_of_id(span.id),
                          .parent = hash_of_id(span.parent_id),
                          .edge = !is_end                 ? SpanMark::Edge::start
                                  : span.end > span.start ? SpanMark::Edge::end
                                                          : SpanMark::Edge::end_at_once};
      try {
        matcher_ ? decode_by_map(span, mark, decoded) : decode_by_name(span, mark, decoded);
      } catch (const Error& error) {
        decoded.add_damage(error.what());
      } catch (const std::invalid_argument& cause) {
        decoded.add_damage(decoded.error(cause.what()).what());
      }
    }
    ++decoded.tally.lines;
    decoded.tally.skipped += has_event_ ? 0 : 1;
    if (span.parent_id.empty() || (span.receives() && !is_called_by_the_seen_)) decoded.add_root(span.trace_id);
  }

  [[nodiscard]] JsonObject shown_record() const {
    JsonObject json;
    for (const JsonNode& member : record_.front()) {
      if (member.key != "trace_id") json.add(member.key, Json::canonical(member));
    }
    return json;
  }

  void decode_by_map(const Span& span, const SpanMark& mark, Decoded& decoded) {
    const MapMatcher::Line line{.object = record_.data()};
    const LogMap::Entry* entry = matcher_->match(line);
    if (entry == nullptr) return decoded.explain_miss(*matcher_, line);
    add(entry->event_of(protocol_, matcher_->captures()), span, mark, entry, decoded);
  }

  void decode_by_name(const Span& span, const SpanMark& mark, Decoded& decoded) {
    if (!span.sends() && !span.receives()) return decoded.explain_skip("an internal span is no message");
    const std::optional<RoleId> role = names_->role_of(span.service);
    if (!role) {
      LineTally::note_stranger(decoded.tally.strange_services, std::string(span.service));
      return decoded.explain_skip("the protocol has no role " + in_quotes(span.service));
    }
    if (std::optional<Event> event = names_->event_of(*role, span))
      return add(std::move(*event), span, mark, nullptr, decoded);
    LineTally::note_stranger(decoded.tally.strange_names, std::string(span.name));
    decoded.explain_skip("the protocol has no message " + in_quotes(span.name));
  }

  void add(Event event, const Span& span, const SpanMark& mark, const LogMap::Entry* entry, Decoded& decoded) {
    const bool is_from_the_seen =
        event.kind == EventKind::receive && (event.from == no_role || protocol_.sight.sees(event.from));
    const auto session =
        decoded.session_in(record_.data(), matcher_ ? matcher_->captures()[LogMap::session_slot] : Capture());
    if (!decoded.add(std::move(event), session.value_or(span.trace_id), entry, mark)) return;
    has_event_ = true;
    is_called_by_the_seen_ = is_called_by_the_seen_ || is_from_the_seen;
    if (session) decoded.add_root(*session);  // it is no trace, and has none to wait for
  }

  const Protocol& protocol_;
  bool has_key_;
  const SpanNames* names_ = nullptr;
  std::optional<MapMatcher> matcher_;
  JsonDocument json_;
  // Of the span in hand.
  std::vector<JsonNode> record_;
  std::string shown_;
  bool has_event_ = false;
  bool is_called_by_the_seen_ = false;
};

}  // namespace

std::unique_ptr<Decoder> make_span_decoder(const Protocol& protocol, const SessionOptions& options) {
  return std::make_unique<SpanDecoder>(protocol, options);
}

}  // namespace parley
