#include "protocol/network.hpp"

#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/protocol.hpp"

#include <parley/protocol/error.hpp>

namespace parley {

void Network::give_up(Inbox& inbox, Inbox::Channel& channel) const {
  if (arrivals) return;
  if (channel.messages.empty()) {
    ++channel.given_up;
    return;
  }
  channel.messages.pop();
  if (!has_mailboxes()) return;
  std::size_t place = 0;
  while (inbox.order[place] != channel.from) ++place;
  inbox.order.erase(place);
}

std::optional<std::size_t> Network::place_of(const Inbox& inbox, const Inbox::Channel& channel,
                                             const Message& message) const {
  const std::size_t count = reorders() ? channel.messages.size() : offers(inbox, channel);
  for (std::size_t place = 0; place < count; ++place) {
    if (channel.messages[place] == message) return place;
  }
  return {};
}

void Network::bring_forward(Inbox& inbox, Inbox::Channel& channel, std::size_t place) const {
  if (has_mailboxes()) return inbox.order.pop();
  for (place = *place_of(inbox, channel, channel.messages[place]); place > 0; --place)
    std::swap(channel.messages[place], channel.messages[place - 1]);
}

std::size_t Network::most_receive_moves(std::size_t senders) const {
  if (kind == Kind::fifo || senders == 0) return senders;
  return has_mailboxes() ? 1 : UINT32_MAX;
}

std::vector<std::optional<std::size_t>> Network::sends_of(std::span<const Event> trace) const {
  std::map<std::pair<RoleId, RoleId>, std::pair<Queue<std::size_t>, Queue<std::size_t>>> channels;
  std::vector<std::optional<std::size_t>> sends(trace.size());
  for (std::size_t index = 0; index < trace.size(); ++index) {
    auto& [sent, given_up] = channels[{trace[index].from, trace[index].to}];
    std::size_t place = 0;
    switch (trace[index].kind) {
      case EventKind::send: sent.push(index); break;
      case EventKind::timeout:
        if (!arrivals) given_up.push(index);
        break;
      case EventKind::receive:
        while (reorders() && place < sent.size() && trace[sent[place]].message != trace[index].message) ++place;
        if (place == sent.size()) break;
        sends[index] = sent[place];
        sent.erase(place);
    }
    if (sent.empty() || given_up.empty()) continue;
    sends[given_up.front()] = sent.front();
    given_up.pop();
    sent.pop();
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
  if (step.is_silent() || to != receiver || reorders()) return false;
  return from == sender || (has_mailboxes() && !step.times_out());
}

const std::vector<std::string>& network_names() {
  static const std::vector<std::string> names{"fifo", "mailbox", "unordered"};
  return names;
}

const std::string& name_of(Network::Kind kind) { return network_names()[static_cast<std::size_t>(kind)]; }

Network network_named(const std::string& name, bool arrivals) {
  const auto found = std::ranges::find(network_names(), name);
  if (found == network_names().end())
    throw Error(Error::Kind::error,
                "unknown network " + in_quotes(name) + "; use " + listed(network_names(), "or"));
  const auto kind = static_cast<Network::Kind>(found - network_names().begin());
  if (arrivals && kind != Network::Kind::fifo)
    throw Error(Error::Kind::error, "arrivals are judged only on the fifo network, not on " + name);
  return {.kind = kind, .arrivals = arrivals};
}

}  // namespace parley
