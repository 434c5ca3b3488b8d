#include "tests/support/reference.hpp"

#include <functional>

namespace parley::test {
namespace {

bool respects_channels(Network::Kind network, const Trace& trace, const Sight& sight = {}) {
  Trace in_flight;
  for (const Event& event : trace) {
    if (!sight.sees(event.from) || !sight.sees(event.to)) continue;
    if (event.kind == EventKind::send) {
      in_flight.push_back(event);
      continue;
    }
    const std::optional<std::size_t> place = deliverable(network, in_flight, event);
    if (!place) return false;
    in_flight.erase(in_flight.begin() + static_cast<std::ptrdiff_t>(*place));
  }
  return true;
}

/// Whether each role's events are a prefix of its part in one run or, with `exactly`, all of its part. A mailbox
/// counts as one more role, whose events are the sends to it. A role that is not seen fits any part.
bool fits_a_run(const Protocol& protocol, const Trace& trace, bool exactly) {
  const std::size_t roles = protocol.roles.size();
  const bool has_mailboxes = protocol.network.has_mailboxes();
  const Sight& sight = protocol.sight;
  std::vector<Trace> own(2 * roles);
  for (const Event& event : trace) {
    own[event.actor()].push_back(event);
    if (has_mailboxes && event.kind == EventKind::send && sight.sees(event.to))
      own[roles + event.to].push_back(event);
  }
  std::vector<std::size_t> ends;
  for (const Trace& events : own) ends.push_back(events.size());
  using Point = std::pair<StateId, std::vector<std::size_t>>;
  std::vector<Point> open{{protocol.initial, std::vector<std::size_t>(own.size())}};
  std::set<Point> seen;
  while (!open.empty()) {
    const Point point = std::move(open.back());
    open.pop_back();
    if (!seen.insert(point).second) continue;
    if (point.second == ends && (!exactly || protocol.states[point.first].final)) return true;
    for (const Transition& step : protocol.leaving(point.first)) {
      std::vector<std::size_t> matched = point.second;
      const auto matches = [&](EventKind kind, std::size_t role) {
        if (matched[role] == ends[role]) return !exactly;
        return own[role][matched[role]++] == protocol.event_of(kind, {step.id, {}});
      };
      const bool sees_send = sight.sees(step.sender);
      const bool sees_receive = sight.sees(step.receiver);
      if ((!sees_send || matches(EventKind::send, step.sender)) &&
          (!sees_receive || matches(EventKind::receive, step.receiver)) &&
          (!has_mailboxes || !sees_send || !sees_receive || matches(EventKind::send, roles + step.receiver))) {
        open.emplace_back(step.to, std::move(matched));
      }
    }
  }
  return false;
}

}  // namespace

bool conforms(const Protocol& protocol, const Trace& trace) {
  return respects_channels(protocol.network.kind, trace, protocol.sight) && fits_a_run(protocol, trace, false);
}

bool is_complete(const Protocol& protocol, const Trace& trace) {
  return respects_channels(protocol.network.kind, trace, protocol.sight) && fits_a_run(protocol, trace, true);
}

// A strict trace stays strict without its last events, so a way that has failed is not followed further.
bool conforms_by_arrivals(const Protocol& protocol, const Trace& trace, bool complete) {
  const Protocol strict = protocol.on({});
  std::set<std::pair<std::size_t, std::vector<std::string>>> seen;
  const std::function<bool(std::size_t, const Trace&, const Trace&)> goes_on =
      [&](std::size_t next, const Trace& made, const Trace& arrived) {
        std::vector<std::string> key(protocol.roles.size());
        for (const Event& each : made)
          key[each.actor()] += {static_cast<char>(each.kind), static_cast<char>(each.peer())};
        if (!seen.emplace(next, key).second || !conforms(strict, made)) return false;
        if (next == trace.size() && (!complete || is_complete(strict, made))) return true;
        const auto with = [](Trace events, const Event& event) {
          events.push_back(event);
          return events;
        };
        if (next < trace.size() && trace[next].kind == EventKind::receive)
          return goes_on(next + 1, made, with(arrived, trace[next]));
        if (next < trace.size() && goes_on(next + 1, with(made, trace[next]), arrived)) return true;
        for (std::size_t place = 0; place < arrived.size(); ++place) {
          if (next < trace.size() && arrived[place].to != trace[next].from) continue;
          Trace rest = arrived;
          rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(place));
          if (deliverable(Network::Kind::fifo, arrived, arrived[place]) == place &&
              goes_on(next, with(made, arrived[place]), rest))
            return true;
        }
        return false;
      };
  return respects_channels(Network::Kind::fifo, trace) && goes_on(0, {}, {});
}

std::optional<std::size_t> first_bad_index(const Protocol& protocol, const Trace& trace) {
  if (conforms(protocol, trace)) return {};
  Trace prefix;
  while (conforms(protocol, prefix)) prefix.push_back(trace[prefix.size()]);
  return prefix.size() - 1;
}

}  // namespace parley::test
