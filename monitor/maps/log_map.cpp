#include "monitor/maps/log_map.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/value_access.hpp"
#include "protocol/value_json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>

namespace parley {
namespace {

bool is_true(std::string_view text) { return text == "true" || text == "True"; }
bool is_flag(std::string_view text) { return is_true(text) || text == "false" || text == "False"; }

/// Loggers put numbers in quotes, and take them off ids, so each may stand for the other.
bool can_be(Type type, const Capture& capture) {
  using Kind = JsonNode::Kind;
  const Kind kind = capture.value != nullptr ? capture.value->kind : Kind::string;
  const bool is_whole = kind == Kind::integer || kind == Kind::huge_integer;
  switch (type) {
    case Type::integer: return is_whole || (kind == Kind::string && is_number(capture.text));
    case Type::boolean: return kind == Kind::boolean || (kind == Kind::string && is_flag(capture.text));
    case Type::string: return is_whole || kind == Kind::string;
    case Type::opaque: break;
  }
  return true;
}

std::int64_t number_in(const Capture& capture) {
  if (capture.value != nullptr && capture.value->kind == JsonNode::Kind::integer) return capture.value->number;
  std::int64_t number = 0;
  if (std::from_chars(capture.text.begin(), capture.text.end(), number).ec != std::errc())
    throw std::invalid_argument("the number " + in_quotes(capture.text) + " does not fit in 64 bits");
  return number;
}

/// One service may log as text what another logs as a number.
Value opaque_value(std::string_view text) {
  if (is_flag(text)) return is_true(text);
  if (const std::size_t point = text.find('.'); is_number(text.substr(0, point)) && !text.starts_with("00")) {
    try {
      if (point == std::string_view::npos || is_number(text.substr(point + 1)))
        return Value::from_json(std::string(text));
    } catch (const Error&) {
      return std::string(text);
    }
  }
  return std::string(text);
}

Value value_for(Type type, const Capture& capture) {
  if (type == Type::integer && can_be(type, capture)) return number_in(capture);
  if (type == Type::string && can_be(type, capture)) return capture.spelling();
  if (capture.value != nullptr) return value_of(*capture.value);
  if (type == Type::boolean && can_be(type, capture)) return is_true(capture.text);
  return type == Type::opaque ? opaque_value(capture.text) : Value(std::string(capture.text));
}

RoleId role_of(const LogMap::End& end, std::span<const Capture> captures) {
  if (end.slot == Hole::no_slot) return end.members.begin()->second;
  const Capture& index = captures[end.slot];
  const auto member = can_be(Type::integer, index) ? end.members.find(number_in(index)) : end.members.end();
  if (member == end.members.end())
    throw std::invalid_argument("the protocol has no role " + in_quotes(end.name + "[" + index.spelling() + "]"));
  return member->second;
}

}  // namespace

std::vector<bool> items_read_by(const Transition& step) {
  std::vector<ExprPtr> readers{step.guard ? step.guard->formula() : nullptr, step.invariant};
  for (const Assertion& assertion : step.assertions) readers.push_back(assertion.condition);
  std::vector<bool> is_read(step.payload_names.size());
  for (const ExprPtr& reader : readers) {
    if (!reader) continue;
    for (const std::uint32_t item : slots_in(reader, Op::payload)) is_read[item] = true;
  }
  return is_read;
}

bool LogMap::End::has(RoleId role) const {
  return std::ranges::any_of(members, [&](const auto& member) { return member.second == role; });
}

bool LogMap::Entry::covers(const Transition& step) const {
  if (step.is_silent() || (kind == EventKind::timeout ? !step.times_out() : step.signature != signature))
    return false;
  return from.has(step.sender) && to.has(step.receiver);
}

bool LogMap::Entry::has_its_types(std::span<const Capture> captures) const {
  for (std::size_t item = 0; item < types.size(); ++item) {
    const Capture& capture = captures[first_item_slot + item];
    if (capture.is_taken && !can_be(types[item], capture)) return false;
  }
  return true;
}

Event LogMap::Entry::event_of(const Protocol& protocol, std::span<const Capture> captures) const {
  Event event{kind, role_of(from, captures), role_of(to, captures)};
  if (kind == EventKind::timeout) return event;
  const bool is_typed = has_its_types(captures);
  Values values;
  values.reserve(types.size());
  for (std::size_t item = 0; item < types.size(); ++item) {
    const Capture& capture = captures[first_item_slot + item];
    const bool is_shown = capture.is_taken && (!is_left_out[item] || !is_typed);
    values.push_back(is_shown ? value_for(types[item], capture) : zero_of(Type::opaque));
  }
  event.message = is_typed ? Message(signature, no_transition, std::move(values))
                           : Message::foreign({protocol.signatures[signature].label}, std::move(values));
  return event;
}

std::vector<bool> LogMap::roles_with_entries(const Protocol& protocol) const {
  std::vector<bool> roles(protocol.roles.size());
  for (const Entry& entry : entries) {
    for (const auto& [index, role] : (entry.kind == EventKind::send ? entry.from : entry.to).members)
      roles[role] = true;
  }
  return roles;
}

std::string LogMap::place_of(const Entry& entry) const {
  return fmt::format("{}:{}", printable(source.name()), source.line_of(entry.offset));
}

std::vector<std::pair<EventKind, TransitionId>> LogMap::missing_events(const Protocol& protocol) const {
  std::vector<std::pair<EventKind, TransitionId>> missing;
  std::set<std::pair<EventKind, ActionId>> seen;
  for (const Transition& step : protocol.transitions) {
    if (step.is_silent()) continue;
    for (const RoleId role : {step.sender, step.receiver}) {
      const EventKind kind = step.kind_for(role);
      if (!protocol.sight.holds({kind, step.sender, step.receiver}) ||
          (kind == EventKind::timeout && protocol.network.arrivals) ||
          !seen.emplace(kind, step.action_for(role)).second)
        continue;
      if (std::ranges::none_of(entries,
                               [&](const Entry& entry) { return entry.kind == kind && entry.covers(step); }))
        missing.emplace_back(kind, step.id);
    }
  }
  return missing;
}

}  // namespace parley
