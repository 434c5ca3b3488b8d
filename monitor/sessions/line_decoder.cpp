#include "base/sorted.hpp"
#include "monitor/logs/trace_reader.hpp"
#include "monitor/sessions/decoder.hpp"

#include <algorithm>

namespace parley {
namespace {

constexpr std::string_view blanks = " \t";

/// As JSON does, and the printed form of a Python or JavaScript object does not.
bool opens_an_object(std::string_view text) {
  const std::size_t brace = text.find_first_not_of(blanks);
  if (brace == std::string_view::npos || text[brace] != '{') return false;
  const std::size_t next = text.find_first_not_of(blanks, brace + 1);
  return next != std::string_view::npos && text[next] == '"';
}

/// The second half of a line of JSON that was split.
bool is_the_end_of_an_object(std::string_view text) {
  return text.ends_with('}') && contains(text, '"') &&
         std::ranges::count(text, '}') > std::ranges::count(text, '{');
}

/// Reads lines in parley's own format, or by a map. Other lines are skipped, unless they look like broken ones.
class LineDecoder final : public Decoder {
 public:
  LineDecoder(const Protocol& protocol, const SessionOptions& options)
      : protocol_(protocol), codec_(protocol.table<EventCodec>()), map_(options.map) {
    if (map_ != nullptr) {
      matcher_.emplace(*map_);
      names_ = map_->outer_keys;
      reads_json_ =
          std::ranges::any_of(map_->entries, [](const LogMap::Entry& each) { return !each.jsons.empty(); });
      refuse_entries_without_session(options.key.has_value());
    } else {
      names_.assign(event_keys.begin(), event_keys.end());
    }
    if (options.key) add_outer_keys(*options.key, names_);
    keys_.assign(names_.begin(), names_.end());
  }

  void decode(std::string_view text, Decoded& decoded) override {
    std::optional<Error> fault;
    const JsonNode* object = nullptr;
    try {
      if (reads_json_ && opens_an_object(text)) object = &parse(text, decoded);
    } catch (const Error& error) {
      fault = error;
    }
    const LogMap::Entry* entry = matcher_ ? matcher_->match({text, object}) : nullptr;
    bool is_held = false;
    if (entry != nullptr) {
      const std::span<const Capture> captures = matcher_->captures();
      const auto session = decoded.session_in(object, captures[LogMap::session_slot]);
      is_held = decoded.add(entry->event_of(protocol_, captures), session.value_or(""), entry);
    } else if (!matcher_ && object != nullptr && is_event(*object)) {
      Event event = codec_.read_event(json_, *object);
      is_held = decoded.add(std::move(event), decoded.session_in(object, {}).value_or(""), nullptr);
    } else {
      if (fault) throw Error(*fault);
      if (object == nullptr) refuse_remains(text, decoded);
      if (matcher_) decoded.note_near_miss(*matcher_, {text, object});
      if (matcher_)
        decoded.explain_miss(*matcher_, {text, object});
      else
        decoded.explain_skip("it is no event");
    }
    ++decoded.tally.lines;
    decoded.tally.skipped += is_held ? 0 : 1;
  }

 private:
  void refuse_entries_without_session(bool has_key) const {
    for (const LogMap::Entry& entry : map_->entries) {
      if (entry.names_session || (has_key ? entry.texts.empty() : !map_->has_sessions)) continue;
      throw map_->source.error(Error::Kind::error, entry.offset,
                               has_key ? "this entry needs {session}, as --session finds its key only in JSON"
                                       : "this entry needs {session}, as others have it");
    }
  }

  const JsonNode& parse(std::string_view text, const Decoded& decoded) {
    json_.parse_for(keys_, decoded.file_name(), text, decoded.line_number());
    return json_.root();
  }

  /// Some loggers keep their message under `event`.
  [[nodiscard]] bool is_event(const JsonNode& object) const {
    const JsonNode* kind = json_.find(object, "event");
    const bool has_ends = json_.find(object, "from") != nullptr && json_.find(object, "to") != nullptr;
    if (kind == nullptr) return has_ends && json_.find(object, "label") != nullptr;
    return kind->text == "send" || kind->text == "receive" ||
           (has_ends && (kind->text == "timeout" || json_.find(object, "label") != nullptr));
  }

  void refuse_remains(std::string_view text, const Decoded& decoded) {
    if (contains(text, '\0')) throw decoded.error("this line has zero bytes");
    if (!reads_json_) return;
    if (is_the_end_of_an_object(text)) throw decoded.error("this is the end of a JSON object without its start");
    const std::size_t start = text.ends_with('}') ? text.find("{\"") : std::string_view::npos;
    if (start == std::string_view::npos) return;
    const JsonNode* object = nullptr;
    try {
      object = &parse(text.substr(start), decoded);
    } catch (const Error&) {
      return;
    }
    if (matcher_ ? matcher_->match({.object = object}) != nullptr : is_event(*object))
      throw decoded.error("other text stands before the JSON of this event");
  }

  const Protocol& protocol_;
  const EventCodec& codec_;
  const LogMap* map_;
  std::optional<MapMatcher> matcher_;
  bool reads_json_ = true;
  std::vector<std::string> names_;  // of all the keys that are read
  std::vector<std::string_view> keys_;
  JsonDocument json_;
};

}  // namespace

std::unique_ptr<Decoder> make_line_decoder(const Protocol& protocol, const SessionOptions& options) {
  return std::make_unique<LineDecoder>(protocol, options);
}

}  // namespace parley
