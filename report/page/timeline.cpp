#include "report/page/timeline.hpp"

#include <array>
#include <deque>
#include <numeric>

#include "protocol/cut.hpp"
#include "protocol/describe.hpp"
#include "protocol/support/deadline.hpp"
#include "protocol/support/sorted.hpp"
#include "simulator/monitor/diagnosis.hpp"

namespace parley {
namespace {

constexpr std::size_t most_events = 5'000;
constexpr double seconds_for_allowed = 5;

using Nodes = std::vector<std::uint32_t>;
using Channel = std::pair<RoleId, RoleId>;

std::string numbers_json(const Nodes& numbers) {
  return json_array(numbers, [](std::uint32_t number) { return std::to_string(number); });
}

bool fits(const Transition& transition, const Event& event) {
  return transition.sender == event.from && transition.receiver == event.to &&
         transition.signature == event.message.signature();
}

/// Guards are not evaluated, so with data this may hold nodes that the role itself could rule out.
Nodes nodes_after(const Protocol& protocol, const Machine& machine, const Nodes& nodes, const Event& event) {
  Nodes next;
  for (const std::uint32_t node : nodes) {
    for (const Machine::Edge& edge : machine.states[node].edges) {
      if (fits(protocol.transitions[edge.transitions.front()], event)) next.push_back(edge.to);
    }
  }
  sort_unique(next);
  return next;
}

/// How many messages each channel held before a trace that lacks its start: the fewest that explain its receives.
std::map<Channel, std::size_t> sent_earlier(const Trace& trace) {
  std::map<Channel, std::array<std::vector<Message>, 2>> traffic;
  std::map<Channel, std::size_t> counts;
  for (const Event& event : trace) {
    auto& [sent, received] = traffic[{event.from, event.to}];
    (event.is_send() ? sent : received).push_back(event.message);
    std::size_t& count = counts[{event.from, event.to}];
    if (received.size() > sent.size() + count) ++count;
  }
  for (auto& [channel, count] : counts) {
    const auto& [sent, received] = traffic[channel];
    while (!std::equal(received.begin() + static_cast<std::ptrdiff_t>(count), received.end(), sent.begin()))
      ++count;
  }
  return counts;
}

/// An event that can come next.
struct Next : Allowed {
  /// Its role would run ahead of steps whose guards have not been looked at.
  bool is_tentative = false;
};

/// Follows a trace, event by event.
class Follower {
 public:
  Follower(const Protocol& protocol, const RoleMachines& machines, const Trace& trace, bool has_start)
      : protocol_(protocol), machines_(machines), nodes_(machines.size()) {
    for (std::size_t role = 0; role < machines.size(); ++role) {
      if (machines[role]) nodes_[role].resize(has_start ? 1 : machines[role]->states.size());
      std::iota(nodes_[role].begin(), nodes_[role].end(), 0U);
    }
    if (has_start) {
      matcher_.emplace(protocol);
      return;
    }
    std::map<Channel, std::size_t> earlier = sent_earlier(trace);
    for (const Event& event : trace) {
      std::size_t& count = earlier[{event.from, event.to}];
      if (event.is_send() || count == 0) continue;
      --count;
      channels_[{event.from, event.to}].push_back(event.message);
    }
  }

  void take(const Event& event) {
    std::deque<Message>& channel = channels_[{event.from, event.to}];
    if (event.is_send()) {
      channel.push_back(event.message);
    } else if (!channel.empty() && channel.front() == event.message) {
      channel.pop_front();
    } else {
      matcher_.reset();
    }
    const RoleId role = event.actor();
    if (const auto& machine = machines_[role]) nodes_[role] = nodes_after(protocol_, *machine, nodes_[role], event);
    try {
      if (matcher_ && !matcher_->feed(event)) matcher_.reset();
    } catch (const Undecided&) {
      matcher_.reset();
    } catch (const ValueOverflow&) {
      matcher_.reset();
    }
  }

  [[nodiscard]] const std::vector<Nodes>& nodes() const { return nodes_; }

  [[nodiscard]] std::string channels_json() const {
    std::vector<std::string> messages;
    for (const auto& [ends, channel] : channels_) {
      for (const Message& message : channel) {
        JsonObject json;
        json.number("from", ends.first).number("to", ends.second);
        messages.push_back(json.text("text", describe(protocol_, message)).str());
      }
    }
    return json_array(messages, std::identity());
  }

  /// The events that can come next. A receive counts only once its message heads the channel.
  [[nodiscard]] std::optional<std::vector<Next>> allowed() {
    if (!matcher_) return {};
    std::vector<Next> all;
    for (std::size_t role = 0; role < nodes_.size(); ++role) {
      for (Allowed& next : allowed_for(*matcher_, static_cast<RoleId>(role))) {
        const bool is_ahead = role != matcher_->sender() && !next.message;
        const Transition& transition = protocol_.transitions[next.transition];
        if (next.kind == EventKind::receive) {
          const std::deque<Message>& channel = channels_[{transition.sender, transition.receiver}];
          if (channel.empty() || channel.front().signature() != transition.signature) continue;
          next.message = channel.front();
        }
        all.push_back({std::move(next), is_ahead && protocol_.has_data});
      }
    }
    return all;
  }

 private:
  const Protocol& protocol_;
  const RoleMachines& machines_;
  std::vector<Nodes> nodes_;
  std::map<Channel, std::deque<Message>> channels_;
  std::optional<Matcher> matcher_;  // gone once the trace cannot be followed
};

std::string allowed_json(const Protocol& protocol, const std::optional<std::vector<Next>>& allowed) {
  if (!allowed) return "null";
  return json_array(*allowed, [&](const Next& next) {
    JsonObject json;
    json.number("id", next.transition);
    if (next.message) json.text("arrived", describe(protocol, *next.message));
    if (next.is_tentative) json.flag("tentative", true);
    return json.str();
  });
}

TransitionId transition_of(const Protocol& protocol, const Event& event, const std::vector<Next>& allowed) {
  TransitionId found = no_transition;
  for (const Next& next : allowed) {
    if (next.kind != event.kind || !fits(protocol.transitions[next.transition], event)) continue;
    if (found == no_transition || next.transition == event.message.origin()) found = next.transition;
  }
  return found == no_transition ? event.message.origin() : found;
}

}  // namespace

JsonObject timeline_json(const Protocol& protocol, const RoleMachines& machines, const Trace& trace,
                         std::uint64_t start) {
  const std::size_t hidden = trace.size() - std::min(trace.size(), most_events);
  Follower follower(protocol, machines, trace, start == 0);
  for (std::size_t i = 0; i < hidden; ++i) follower.take(trace[i]);

  const Deadline deadline(seconds_for_allowed);
  std::optional<std::vector<Next>> allowed = follower.allowed();
  JsonObject json;
  json.number("start", start + hidden).flag("inferred", start != 0).raw("inFlight", follower.channels_json());
  json.raw("nodes", json_array(follower.nodes(), numbers_json)).raw("allowed", allowed_json(protocol, allowed));
  return json.raw("events", json_array(std::span(trace).subspan(hidden), [&](const Event& event) {
                    JsonObject step;
                    step.flag("send", event.is_send()).number("from", event.from).number("to", event.to);
                    step.text("text", describe(protocol, event.message));
                    const TransitionId id = transition_of(protocol, event, allowed.value_or(std::vector<Next>()));
                    if (id != no_transition) step.number("transition", id);
                    follower.take(event);
                    allowed = deadline.passed() ? std::nullopt : follower.allowed();
                    step.raw("nodes", numbers_json(follower.nodes()[event.actor()]));
                    return step.raw("allowed", allowed_json(protocol, allowed)).str();
                  }));
}

}  // namespace parley
