#include "base/sorted.hpp"
#include "base/text/wording.hpp"
#include "monitor/maps/log_map.hpp"
#include "protocol/describe.hpp"
#include "protocol/value_access.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace parley {
namespace {

using Entry = LogMap::Entry;

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

/// Reads one `[[event]]`.
class EntryReader {
 public:
  EntryReader(const Protocol& protocol, const JsonDocument& json, const JsonNode& table)
      : protocol_(protocol), json_(json), table_(table) {}

  Entry read(LogMap& map) {
    json_.allow_only(table_, {"send", "receive", "timeout", "json", "text"});
    heading_ = &one_of({"send", "receive", "timeout"}, "such as send = \"A -> B: label\"");
    read_heading();
    const JsonNode& patterns = one_of({"json", "text"}, "which says what its lines look like");
    if (patterns.kind != JsonNode::Kind::array)
      read_pattern(patterns, patterns.key, map);
    else if (patterns.extent == 1)
      json_.fail(patterns.offset, "this list has no pattern");
    else
      for (const JsonNode& pattern : patterns) read_pattern(pattern, patterns.key, map);
    map.slots = std::max(map.slots, LogMap::first_item_slot + entry_.types.size());
    return std::move(entry_);
  }

 private:
  [[nodiscard]] const JsonNode& one_of(const std::vector<std::string>& keys, std::string_view purpose) const {
    const JsonNode* found = nullptr;
    for (const JsonNode& member : table_) {
      if (!contains(keys, member.key)) continue;
      if (found != nullptr)
        json_.fail(member.key_offset, fmt::format("an entry has '{}' or '{}', not both", found->key, member.key));
      found = &member;
    }
    if (found == nullptr)
      json_.fail(table_.offset, fmt::format("an entry needs {}, {}", listed(keys, "or"), purpose));
    return *found;
  }

  [[noreturn]] void fail_at(std::string_view part, const std::string& cause) const {
    json_.fail_within(*heading_, static_cast<std::size_t>(part.begin() - heading_->text.data()), cause);
  }

  void read_heading() {
    const std::string_view text = json_.string(*heading_);
    entry_.offset = heading_->key_offset;
    entry_.kind = heading_->key == "send"      ? EventKind::send
                  : heading_->key == "receive" ? EventKind::receive
                                               : EventKind::timeout;
    const std::size_t arrow = text.find("->");
    const std::size_t colon = text.find(':', arrow);
    if (arrow == std::string_view::npos || (colon == std::string_view::npos && entry_.kind != EventKind::timeout))
      fail_at(text, entry_.kind == EventKind::timeout ? "write 'SENDER -> RECEIVER', where the receiver gives up"
                                                      : "write 'SENDER -> RECEIVER: LABEL'");
    entry_.from = read_end(trimmed(text.substr(0, arrow)), LogMap::first_index_slot);
    entry_.to = read_end(trimmed(text.substr(0, colon).substr(arrow + 2)), LogMap::first_index_slot + 1);
    if (!entry_.to.index.empty() && entry_.to.index == entry_.from.index) entry_.to.slot = entry_.from.slot;
    if (entry_.kind != EventKind::timeout) read_message(trimmed(text.substr(colon + 1)));
    for (const Transition& step : protocol_.transitions) {
      if (entry_.covers(step)) steps_.push_back(&step);
    }
    if (steps_.empty())
      fail_at(text, fmt::format("in the protocol, {} never gives up on {}", in_quotes(entry_.to.name),
                                in_quotes(entry_.from.name)));
  }

  [[nodiscard]] LogMap::End read_end(std::string_view text, std::uint32_t slot) const try {
    LogMap::End end{.name = std::string(text)};
    const std::size_t bracket = text.find('[');
    if (bracket != std::string_view::npos && text.ends_with(']') && !contains(protocol_.roles, end.name))
      end.index = trimmed(text.substr(bracket + 1, text.size() - bracket - 2));
    if (end.index.empty() || is_number(end.index)) {
      if (protocol_.roles_named(end.name).size() > 1)
        throw Error(Error::Kind::error, fmt::format("{} is a family; write {}, and {{I}} in the pattern",
                                                    in_quotes(end.name), in_quotes(end.name + "[I]")));
      return {.members = {{0, protocol_.role_named(end.name)}}, .name = end.name};
    }
    end.slot = slot;
    end.name = text.substr(0, bracket);
    for (const RoleId role : protocol_.roles_named(end.name)) {
      const std::string& name = protocol_.roles[role];
      if (name == end.name) throw Error(Error::Kind::error, in_quotes(name) + " is one role, not a family");
      std::int64_t index = 0;
      std::from_chars(name.data() + bracket + 1, name.data() + name.size(), index);
      end.members.emplace(index, role);
    }
    return end;
  } catch (const Error& error) {
    fail_at(text, error.what());
  }

  /// The types in brackets are needed only where the label alone names two messages.
  void read_message(std::string_view text) {
    const auto spelling = [&](SignatureId id) {
      return protocol_.signatures[id].label + "(" + joined(protocol_.signatures[id].types, ", ") + ")";
    };
    const std::string label(trimmed(text.substr(0, text.find('('))));
    std::vector<std::string> labels;
    std::vector<SignatureId> namesakes;
    for (const Transition& step : protocol_.transitions) {
      if (step.is_silent() || !entry_.from.has(step.sender) || !entry_.to.has(step.receiver)) continue;
      labels.push_back(protocol_.signatures[step.signature].label);
      if (labels.back() == label) namesakes.push_back(step.signature);
    }
    sort_unique(labels);
    sort_unique(namesakes);
    if (namesakes.empty()) {
      const std::string hint = suggestion(label, labels);
      fail_at(text, fmt::format("in the protocol, {} sends {} to {}{}", in_quotes(entry_.from.name),
                                labels.empty() ? "nothing" : "no " + in_quotes(label), in_quotes(entry_.to.name),
                                hint.empty() && !labels.empty() ? ", only " + listed(labels) : hint));
    }
    const auto named = std::ranges::find(namesakes, text, spelling);
    if (namesakes.size() > 1 && named == namesakes.end()) {
      std::vector<std::string> choices;
      for (const SignatureId id : namesakes) choices.push_back(in_quotes(spelling(id)));
      fail_at(text, "several messages have this label; write " + listed(choices, "or"));
    }
    entry_.signature = namesakes.size() > 1 ? *named : namesakes.front();
    for (const std::string& type : protocol_.signatures[entry_.signature].types)
      entry_.types.push_back(type_named(type));
    entry_.is_left_out.resize(entry_.types.size());
  }

  [[nodiscard]] Hole hole_named(const std::string& name) const {
    if (name == "session") return {LogMap::session_slot, Hole::Kind::name};
    std::vector<std::string> known{"{session}", "{*}"};
    for (const LogMap::End* end : {&entry_.from, &entry_.to}) {
      if (end->index.empty()) continue;
      if (end->index == name) return {end->slot, Hole::Kind::number};
      known.push_back("{" + end->index + "}");
    }
    const std::optional<std::uint32_t> item = entry_.types.empty() ? std::nullopt : item_named(name, steps_, known);
    if (!item) refuse_hole(name, known);
    return {LogMap::first_item_slot + *item, hole_kind_for(entry_.types[*item])};
  }

  void read_pattern(const JsonNode& node, std::string_view key, LogMap& map) {
    const HoleNamer namer = [this](const std::string& name) { return hole_named(name); };
    std::vector<Hole> holes;
    if (key == "text") {
      holes = entry_.texts.emplace_back(json_, node, namer).holes();
    } else {
      if (node.kind != JsonNode::Kind::object)
        json_.fail(node.offset, "a JSON pattern is a table, such as { msg = \"paid\", order = \"{session}\" }");
      entry_.jsons.emplace_back(json_, node, namer).add_holes(holes);
      entry_.jsons.back().add_outer_keys(map.outer_keys);
    }
    const auto has = [&](std::uint32_t slot) { return std::ranges::count(holes, slot, &Hole::slot) > 0; };
    map.has_sessions = map.has_sessions || has(LogMap::session_slot);
    entry_.names_session = entry_.names_session && has(LogMap::session_slot);
    for (const LogMap::End* end : {&entry_.from, &entry_.to}) {
      if (!end->index.empty() && !has(end->slot))
        json_.fail(node.offset, fmt::format("this pattern needs {}, to tell which member of {} is meant",
                                            in_quotes("{" + end->index + "}"), in_quotes(end->name)));
    }
    for (std::uint32_t item = 0; item < entry_.types.size(); ++item) {
      if (!has(LogMap::first_item_slot + item)) leave_out(item, node);
    }
  }

  void leave_out(std::uint32_t item, const JsonNode& pattern) {
    entry_.is_left_out[item] = true;
    for (const Transition* step : steps_) {
      if (!items_read_by(*step)[item]) continue;
      json_.fail(pattern.offset,
                 fmt::format("this pattern needs {{{}}}, since the protocol reads that item of {} at {}", item,
                             describe_message(protocol_, *step), protocol_.sources.where(step->place)));
    }
  }

  const Protocol& protocol_;
  const JsonDocument& json_;
  const JsonNode& table_;
  const JsonNode* heading_ = nullptr;
  Entry entry_;
  std::vector<const Transition*> steps_;  // those that the entry covers
};

bool overlap(const LogMap::End& a, const LogMap::End& b) {
  return std::ranges::any_of(a.members, [&](const auto& member) { return b.has(member.second); });
}

/// A send and its receive are compared, so an item that one lacks is dropped from the other.
void leave_out_at_both_ends(std::vector<Entry>& entries) {
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (Entry& entry : entries) {
      for (const Entry& other : entries) {
        if (entry.kind == other.kind || entry.signature != other.signature || !overlap(entry.from, other.from) ||
            !overlap(entry.to, other.to))
          continue;
        for (std::size_t item = 0; item < entry.types.size(); ++item) {
          if (other.is_left_out[item] && !entry.is_left_out[item]) entry.is_left_out[item] = has_changed = true;
        }
      }
    }
  }
}

}  // namespace

LogMap read_log_map(Source source, const Protocol& protocol) {
  LogMap map{.source = std::move(source)};
  const JsonDocument json = JsonDocument::from_toml(map.source);
  json.allow_only(json.root(), {"format", "event"});
  if (json.find(json.root(), "format") == nullptr) json.fail(0, "a map starts with format = \"parley-log/1\"");
  json.require_format({"parley-log/1"}, "a map");
  const JsonNode* events = json.find(json.root(), "event");
  if (events == nullptr || events->kind != JsonNode::Kind::array || events->extent == 1)
    json.fail(events != nullptr ? events->offset : 0, "a map needs entries, each under a line [[event]]");
  for (const JsonNode& table : *events) map.entries.push_back(EntryReader(protocol, json, table).read(map));
  leave_out_at_both_ends(map.entries);
  return map;
}

}  // namespace parley
