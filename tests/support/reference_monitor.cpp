#include "tests/support/reference.hpp"

namespace parley::test {
namespace {

bool respects_channels(const Trace& trace) {
  std::map<std::pair<RoleId, RoleId>, std::deque<Message>> channels;
  for (const Event& event : trace) {
    std::deque<Message>& channel = channels[{event.from, event.to}];
    if (event.kind == EventKind::send) {
      channel.push_back(event.message);
      continue;
    }
    if (channel.empty() || channel.front() != event.message) return false;
    channel.pop_front();
  }
  return true;
}

/// Whether each role's events are a prefix of its part in one run or, with `exactly`, all of its part.
bool fits_a_run(const Protocol& protocol, const Trace& trace, bool exactly) {
  std::vector<Trace> own(protocol.roles.size());
  std::vector<std::size_t> ends(protocol.roles.size());
  for (const Event& event : trace) {
    own[event.actor()].push_back(event);
    ++ends[event.actor()];
  }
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
      const auto matches = [&](EventKind kind, RoleId role) {
        if (matched[role] == ends[role]) return !exactly;
        return own[role][matched[role]++] == protocol.event_of(kind, {step.id, {}});
      };
      if (matches(EventKind::send, step.sender) && matches(EventKind::receive, step.receiver)) {
        open.emplace_back(step.to, std::move(matched));
      }
    }
  }
  return false;
}

}  // namespace

bool conforms(const Protocol& protocol, const Trace& trace) {
  return respects_channels(trace) && fits_a_run(protocol, trace, false);
}

bool is_complete(const Protocol& protocol, const Trace& trace) {
  return respects_channels(trace) && fits_a_run(protocol, trace, true);
}

std::optional<std::size_t> first_bad_index(const Protocol& protocol, const Trace& trace) {
  if (conforms(protocol, trace)) return {};
  Trace prefix;
  while (conforms(protocol, prefix)) prefix.push_back(trace[prefix.size()]);
  return prefix.size() - 1;
}

}  // namespace parley::test
