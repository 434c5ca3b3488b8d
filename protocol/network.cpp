#include "protocol/network.hpp"

#include "protocol/protocol.hpp"

namespace parley {

std::vector<std::optional<std::size_t>> Network::sends_of(std::span<const Event> trace) const {
  std::map<std::pair<RoleId, RoleId>, Queue<std::size_t>> channels;
  std::vector<std::optional<std::size_t>> sends(trace.size());
  for (std::size_t index = 0; index < trace.size(); ++index) {
    Queue<std::size_t>& channel = channels[{trace[index].from, trace[index].to}];
    switch (trace[index].kind) {
      case EventKind::send: channel.push(index); break;
      case EventKind::receive:
        if (offered(channel) != nullptr) sends[index] = deliver(channel);
    }
  }
  return sends;
}

Blocking Network::blocking(const Transition& step) const { return {.cause = step.sender, .effect = step.receiver}; }

bool Network::ends_walk(const Transition& step, RoleId sender, RoleId receiver) const {
  return step.sender == sender && step.receiver == receiver;
}

}  // namespace parley
