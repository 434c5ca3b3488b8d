#include "monitor/otlp/span_names.hpp"

#include "base/sorted.hpp"
#include "monitor/maps/log_map.hpp"
#include "protocol/value_access.hpp"

#include <set>

namespace parley {
namespace {

/// "W[2]" and "w-2" both become " w2". The blank keeps it apart from any role's name.
std::string folded(std::string_view name) {
  std::string letters = " ";
  for (const char byte : name) {
    if (!contains(std::string_view("-_[] "), byte))
      letters += static_cast<char>(std::tolower(static_cast<unsigned char>(byte)));
  }
  return letters;
}

}  // namespace

SpanNames::SpanNames(const Protocol& protocol) {
  for (RoleId role = 0; role < protocol.role_count(); ++role) {
    roles_.emplace(protocol.roles[role], role);
    if (const auto [known, is_new] = roles_.emplace(folded(protocol.roles[role]), role); !is_new)
      known->second = no_role;
  }
  for (RoleId role = 0; role < protocol.role_count(); ++role) {
    const std::string family = family_of(protocol.roles[role]);
    if (!family.empty() && protocol.roles_named(family).size() == 1) roles_.emplace(folded(family), role);
  }
  std::set<ActionId> actions;
  for (const Transition& step : protocol.transitions) {
    if (step.is_silent()) continue;
    if (step.times_out() && !protocol.network.arrivals && protocol.sight.sees(step.receiver))
      throw protocol.sources.error(
          Error::Kind::error, step.place,
          "spans do not tell of this time-out; add --arrivals, which infers it, or a --map");
    if (contains(items_read_by(step), true))
      throw protocol.sources.error(Error::Kind::error, step.place,
                                   "the protocol reads these values, and spans have them only through a --map");
    if (!actions.insert(step.action).second) continue;
    const Message message(step.signature, no_transition, Values(step.payload_names.size(), zero_of(Type::opaque)));
    sends_[protocol.signatures[step.signature].label].push_back(
        {EventKind::send, step.sender, step.receiver, message});
  }
}

std::optional<RoleId> SpanNames::role_of(std::string_view service) const {
  auto found = roles_.find(service);
  if (found == roles_.end()) found = roles_.find(folded(service));
  return found != roles_.end() && found->second != no_role ? std::optional(found->second) : std::nullopt;
}

std::optional<Event> SpanNames::event_of(RoleId role, const Span& span) const {
  const auto sends = sends_.find(span.name);
  if (sends == sends_.end()) return {};
  const EventKind kind = span.sends() ? EventKind::send : EventKind::receive;
  std::optional<Event> found;
  for (Event event : sends->second) {
    event.kind = kind;
    if (event.actor() != role) continue;
    if (!found) found = event;
    if (found->peer() != event.peer()) (span.sends() ? found->to : found->from) = no_role;
  }
  if (found) return found;
  // The role has no business with this label, which the monitor is to report.
  const Event& model = sends->second.front();
  const RoleId peer =
      span.sends() ? (model.to != role ? model.to : model.from) : (model.from != role ? model.from : model.to);
  return span.sends() ? Event{kind, role, peer, model.message} : Event{kind, peer, role, model.message};
}

}  // namespace parley
