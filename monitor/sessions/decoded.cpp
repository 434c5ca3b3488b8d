#include "monitor/sessions/decoded.hpp"

#include "base/random.hpp"
#include "base/text/stable_hash.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>

namespace parley {
namespace {

constexpr std::size_t first_lines = 20;
constexpr std::size_t least_events = 10;
constexpr std::size_t most_searched_lines = 100'000;
constexpr std::size_t kept_bytes = 4'096;

/// It is stirred, as shards and threads each take some of its bits.
std::uint64_t hash_of(std::string_view text) { return Random(stable_hash(text)).next(); }

}  // namespace

bool Explanation::is_complete() const {
  return offered_ >= most_searched_lines || (offered_ >= first_lines && events_ >= least_events);
}

Explained* Explanation::next(bool gives_an_event) {
  const bool is_shown = !is_complete() && (offered_ < first_lines || gives_an_event);
  ++offered_;
  events_ += gives_an_event ? 1 : 0;
  return is_shown ? &lines.emplace_back() : nullptr;
}

Decoded::Decoded(const Protocol& protocol, const SessionOptions& options, const std::vector<std::string>& files)
    : protocol_(protocol), options_(options), files_(files) {}

void Decoded::restart(Explanation* explanation) {
  explanation_ = explanation;
  items_.clear();
  bytes_.clear();
  tally = {};
  tally.has_events.resize(protocol_.roles.size());
  if (options_.map != nullptr) tally.matches.resize(options_.map->entries.size());
}

void Decoded::move_to(LogLine line, std::uint64_t tick, std::string_view text) {
  line_ = line;
  tick_ = tick;
  text_ = text;
}

void Decoded::move_to(std::uint64_t line_number, std::string_view text) {
  move_to({line_.file, line_number}, tick_, text);
}

Explained* Decoded::explained(bool gives_an_event) {
  Explained* line = explains() ? explanation_->next(gives_an_event) : nullptr;
  if (line != nullptr) *line = {.line = line_, .text = std::string(text_.substr(0, kept_bytes))};
  return line;
}

Decoded::Item* Decoded::add_item(std::string_view session) {
  const std::uint64_t hash = hash_of(session);
  if (options_.shares > 1 && hash % options_.shares != options_.share) return nullptr;
  Item& item = items_.emplace_back();
  item.hash = hash;
  item.tick = tick_;
  item.offset = bytes_.size();
  item.name_size = static_cast<std::uint32_t>(session.size());
  bytes_ += session;
  return &item;
}

bool Decoded::add(Event event, std::string_view session, const LogMap::Entry* entry,
                  const std::optional<SpanMark>& span) {
  const auto number =
      entry != nullptr ? std::optional<std::size_t>(entry - options_.map->entries.data()) : std::nullopt;
  if (number) ++tally.matches[*number];
  const bool is_held = protocol_.sight.holds(event);
  if (Explained* line = explained(is_held)) {
    line->entry = number;
    line->session = session;
    line->event = event;
    if (!is_held)
      line->remark = protocol_.sight.sees(event.actor()) ? "--sends-only leaves it out" : "--only leaves it out";
  }
  if (!is_held) return false;
  ++tally.events;
  tally.has_events[event.actor()] = true;
  tally.has_receives = tally.has_receives || event.kind == EventKind::receive;
  if (Item* item = add_item(session)) {
    item->outline = {event.kind, event.from, event.to, {event.message.signature(), no_transition}};
    pack({.event = std::move(event), .line = line_, .tick = tick_}, span, bytes_);
    item->record_size = static_cast<std::uint32_t>(bytes_.size() - item->offset - item->name_size);
  }
  return true;
}

void Decoded::add_root(std::string_view session) { add_item(session); }

void Decoded::explain_skip(std::string_view remark) {
  if (Explained* line = explained(false)) line->remark = remark;
}

void Decoded::explain_miss(MapMatcher& matcher, const MapMatcher::Line& line) {
  Explained* shown = explained(false);
  if (shown == nullptr) return;
  shown->remark = "no entry matches";
  if (const std::optional<MapMatcher::Miss> miss = matcher.nearest(line)) {
    shown->remark += fmt::format("; the nearest is {}, but {}",
                                 options_.map->place_of(options_.map->entries[miss->entry]), miss->why);
  }
}

void Decoded::note_near_miss(MapMatcher& matcher, const MapMatcher::Line& line) {
  std::optional<MapMatcher::Miss> miss = matcher.near_miss(line);
  if (!miss) return;
  tally.near_misses.resize(options_.map->entries.size());
  NearMisses& misses = tally.near_misses[miss->entry];
  if (misses.count++ == 0) misses = {1, line_, std::move(miss->why)};
}

void Decoded::add_damage(std::string message) {
  ++tally.damaged;
  if (Explained* line = explained(false)) {
    line->is_damaged = true;
    line->remark = message.substr(0, message.find('\n'));
  }
  if (tally.first_damaged.size() < limits::kept_damaged_lines)
    tally.first_damaged.push_back(
        {line_, tick_, std::move(message), std::string(text_.substr(0, limits::line_bytes))});
}

Error Decoded::error(const std::string& cause) const {
  return Source(file_name(), std::string(text_), line_.number).error(Error::Kind::error, 0, cause);
}

std::optional<std::string_view> Decoded::session_in(const JsonNode* object, const Capture& hole) {
  Capture name = hole;
  if (!hole.is_taken) {
    if (!options_.key) return {};
    const JsonNode* node = object != nullptr ? find_path(*object, *options_.key) : nullptr;
    if (node == nullptr) throw error("this event has no key " + in_quotes(*options_.key) + " for its session");
    name = {node->text, node->kind == JsonNode::Kind::string ? nullptr : node};
  }
  if (name.value != nullptr ? name.value->kind == JsonNode::Kind::null : name.text.empty())
    throw error("the session of this event is empty");
  if (name.value == nullptr) return name.text;
  return spelling_ = name.spelling();
}

}  // namespace parley
