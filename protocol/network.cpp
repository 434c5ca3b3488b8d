#include "protocol/network.hpp"

#include "protocol/protocol.hpp"

namespace parley {

std::vector<std::optional<std::size_t>> Network::sends_of(std::span<const Event> trace) const {
  std::map<std::pair<RoleId, RoleId>, std::pair<Queue<std::size_t>, Queue<std::size_t>>> channels;
  std::vector<std::optional<std::size_t>> sends(trace.size());
  for (std::size_t index = 0; index < trace.size(); ++index) {
    auto& [sent, given_up] = channels[{trace[index].from, trace[index].to}];
    switch (trace[index].kind) {
      case EventKind::send: sent.push(index); break;
      case EventKind::timeout: given_up.push(index); break;
      case EventKind::receive:
        if (offered(sent) != nullptr) sends[index] = deliver(sent);
    }
    if (!sent.empty() && !given_up.empty()) sends[deliver(given_up)] = deliver(sent);
  }
  return sends;
}

Blocking lanes_of(const Transition& step) {
  return step.lanes.cause != no_role ? step.lanes : Blocking{.cause = step.sender, .effect = step.receiver};
}

Blocking Network::blocking(const Transition& step) const {
  const Blocking ends = lanes_of(step);
  return step.times_out() ? Blocking{.cause = ends.cause, .effect = ends.cause} : ends;
}

bool Network::ends_walk(const Transition& step, RoleId sender, RoleId receiver) const {
  const auto [from, to] = lanes_of(step);
  return !step.is_silent() && from == sender && to == receiver;
}

}  // namespace parley
