#include "simulator/timeline.hpp"

#include "base/deadline.hpp"
#include "base/sorted.hpp"
#include "monitor/diagnosis.hpp"
#include "simulator/ending.hpp"
#include "simulator/machine_walk.hpp"

#include <algorithm>
#include <numeric>

namespace parley {

namespace {

constexpr std::size_t most_entries = 5'000;  // a browser draws them all at once
constexpr double seconds_for_allowed = 5;

using Ends = std::pair<RoleId, RoleId>;

/// The sends for those receives that no send in the trace explains.
Trace never_sent(const Network& network, const Trace& trace) {
  const std::vector<std::optional<std::size_t>> sends =
      Network{.kind = Network::Kind::unordered, .arrivals = network.arrivals}.sends_of(trace);
  Trace missing;
  for (std::size_t index = 0; index < trace.size(); ++index) {
    if (const Event& event = trace[index]; event.kind == EventKind::receive && !sends[index])
      missing.push_back({EventKind::send, event.from, event.to, event.message});
  }
  return missing;
}

/// What each channel held before a trace that lacks its start: the fewest messages that explain its receives.
Trace sent_earlier(const Network& network, const Trace& trace) {
  if (!network.is_default()) return never_sent(network, trace);
  struct Traffic {
    std::vector<Message> sent;
    std::vector<Message> received;
    std::size_t earlier = 0;
  };
  std::map<Ends, Traffic> traffic;
  for (const Event& event : trace) {
    auto& [sent, received, earlier] = traffic[{event.from, event.to}];
    // A time-out takes a message too, of which nothing is known.
    for_kind(event.kind, &sent, &received, &received)->push_back(event.message);
    if (received.size() > sent.size() + earlier) ++earlier;
  }
  Trace sends;
  for (auto& [ends, each] : traffic) {
    auto& [sent, received, earlier] = each;
    const auto matches = [](const Message& taken, const Message& posted) {
      return taken == Message() || taken == posted;
    };
    while (
        !std::equal(received.begin() + static_cast<std::ptrdiff_t>(earlier), received.end(), sent.begin(), matches))
      ++earlier;
    for (const Message& message : std::span(received).first(earlier))
      sends.push_back({EventKind::send, ends.first, ends.second, message});
  }
  return sends;
}

class TraceFollower {
 public:
  TraceFollower(const Protocol& protocol, const RoleMachines& machines, const Trace& trace, std::uint64_t start)
      : protocol_(protocol),
        machines_(machines),
        states_(machines.size()),
        inboxes_(make_inboxes(machines.size())),
        workspace_(protocol) {
    for (std::size_t role = 0; role < machines.size(); ++role) {
      if (machines[role] && protocol.sight.sees(static_cast<RoleId>(role)))
        states_[role].resize(start == 0 ? 1 : machines[role]->states.size());
      std::iota(states_[role].begin(), states_[role].end(), 0U);
    }
    if (start == 0) matcher_.emplace(workspace_);
    Trace checked = start == 0 ? Trace() : trace;
    std::erase_if(checked, [&](const Event& event) { return !protocol.sight.checks(event.from, event.to); });
    for (const Event& send : sent_earlier(protocol.network, checked))
      protocol.network.perform(inboxes_[send.to], send);
    // Under arrivals a role's events are not the steps of its machine.
    if (protocol.network.arrivals) states_.assign(machines.size(), {});
  }

  void take(const Event& event) {
    if (protocol_.sight.checks(event.from, event.to) && !protocol_.network.perform(inboxes_[event.to], event))
      matcher_.reset();
    const RoleId role = event.actor();
    if (const auto& machine = machines_[role])
      states_[role] = states_after(protocol_, *machine, states_[role], event);
    try {
      if (matcher_ && !(matcher_->feed(event) &&
                        ((!protocol_.network.arrivals && protocol_.sight.is_whole()) || matcher_->settle())))
        matcher_.reset();
    } catch (const RunStopped&) {
      matcher_.reset();
    }
  }

  [[nodiscard]] const std::vector<Timeline::MachineStates>& states() const { return states_; }

  [[nodiscard]] Trace in_flight() const {
    Trace sends = late_arrivals(inboxes_);
    for (Event& each : sends) each.kind = EventKind::send;
    return sends;
  }

  [[nodiscard]] Timeline::NextEvents allowed() {
    if (!matcher_) return {};
    std::vector<Timeline::Next> all;
    for (std::size_t role = 0; role < states_.size(); ++role) {
      if (!protocol_.sight.sees(static_cast<RoleId>(role))) continue;
      for (Allowed& next : allowed_for(*matcher_, static_cast<RoleId>(role))) {
        const bool is_ahead = role != matcher_->sender() && !next.message;
        const Transition& transition = protocol_.transitions[next.transition];
        if (next.kind == EventKind::receive && protocol_.sight.sees(transition.sender)) {
          const Message* offered = on_offer(transition);
          if (offered == nullptr) continue;
          next.message = *offered;
        }
        all.push_back({std::move(next), is_ahead && protocol_.has_data});
      }
    }
    return all;
  }

 private:
  const Message* on_offer(const Transition& step) {
    Inbox& inbox = inboxes_[step.receiver];
    const Inbox::Channel& channel = inbox.from(step.sender);
    for (std::size_t place = 0; place < protocol_.network.offers(inbox, channel); ++place) {
      if (channel.messages[place].signature() == step.signature) return &channel.messages[place];
    }
    return nullptr;
  }

  const Protocol& protocol_;
  const RoleMachines& machines_;
  std::vector<Timeline::MachineStates> states_;
  Inboxes inboxes_;
  MonitorWorkspace workspace_;
  std::optional<Matcher> matcher_;  // gone once the trace cannot be followed
};

TransitionId transition_of(const Protocol& protocol, const Event& event, const Timeline::NextEvents& allowed) {
  TransitionId found = no_transition;
  for (const Timeline::Next& next : allowed.value_or(std::vector<Timeline::Next>())) {
    if (next.kind != event.kind || !has_event(protocol.transitions[next.transition], event)) continue;
    if (found == no_transition || next.transition == event.message.origin()) found = next.transition;
  }
  return found == no_transition ? event.message.origin() : found;
}

void pair_receives_with_sends(const Network& network, Timeline& timeline) {
  Trace events = timeline.in_flight;
  for (const Timeline::Entry& entry : timeline.entries) events.push_back(entry.event);
  const std::vector<std::optional<std::size_t>> sends = network.sends_of(events);
  std::vector<std::size_t> numbers(events.size());
  for (std::size_t index = 0, count = 0; index < events.size(); ++index) {
    if (events[index].kind == EventKind::send) numbers[index] = count++;
  }
  for (std::size_t index = 0; index < events.size(); ++index) {
    if (sends[index]) timeline.entries[index - timeline.in_flight.size()].takes = numbers[*sends[index]];
  }
}

}  // namespace

Timeline follow_trace(const Protocol& protocol, const RoleMachines& machines, const Trace& trace,
                      std::uint64_t start) {
  const std::size_t hidden = trace.size() - std::min(trace.size(), most_entries);
  TraceFollower follower(protocol, machines, trace, start);
  for (const Event& event : std::span(trace).first(hidden)) follower.take(event);
  const Deadline deadline(seconds_for_allowed);
  Timeline timeline{.start = start + hidden,
                    .is_inferred = start != 0,
                    .in_flight = follower.in_flight(),
                    .states = follower.states(),
                    .allowed = follower.allowed()};
  for (const Event& event : std::span(trace).subspan(hidden)) {
    const TransitionId transition = transition_of(
        protocol, event, timeline.entries.empty() ? timeline.allowed : timeline.entries.back().allowed);
    follower.take(event);
    timeline.entries.push_back({.event = event,
                                .transition = transition,
                                .states = follower.states()[event.actor()],
                                .allowed = deadline.passed() ? std::nullopt : follower.allowed()});
  }
  pair_receives_with_sends(protocol.network, timeline);
  return timeline;
}

}  // namespace parley
