#include "monitor/maps/log_map.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/value_access.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace parley {
namespace {

RoleId role_of(const LogMap::End& end, std::span<const Capture> captures) {
  if (end.slot == Hole::no_slot) return end.members.begin()->second;
  const Capture& index = captures[end.slot];
  const auto member = can_be(Type::integer, index) ? end.members.find(number_in(index)) : end.members.end();
  if (member == end.members.end())
    throw std::invalid_argument("the protocol has no role " + in_quotes(end.name + "[" + index.spelling() + "]"));
  return member->second;
}

}  // namespace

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
