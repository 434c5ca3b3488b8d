#include "runtime/wire/stage.hpp"

#include <fmt/format.h>

#include <random>

namespace parley {

Stage::Stage(const Protocol& protocol, const Wiring& wiring)
    : wiring_(wiring),
      troupe_(protocol, wiring, board_),
      next_session_(std::uint64_t{std::random_device()()} << 24U) {
  for (const WireLink& link : wiring.wire.links) {
    const std::array is_real{wiring.is_real(link.client), wiring.is_real(link.server)};
    if (is_real[0] || is_real[1])
      links_.emplace_back(protocol, link, is_real, [this, &link] { return troupe_.dial(link); });
  }
}

LiveLink* Stage::link_between(RoleId a, RoleId b) {
  for (LiveLink& link : links_) {
    if (link.wire().has(a) && link.wire().has(b)) return &link;
  }
  return nullptr;
}

void Stage::begin_run() {
  const Value session = troupe_.session = fmt::format("s{:x}", next_session_++);
  troupe_.start_servers();
  troupe_.start_clients();
  for (LiveLink& link : links_) {
    link.begin_run(session);
    for (const Side side : {Side::client, Side::server}) {
      if (link.is_real(side) && link.wire().carriage.transport == Transport::stdio)
        link.add(side, troupe_.tenant_of(link.wire().role(side))->connection());
    }
    link.connect_ahead();
  }
}

void Stage::look(std::vector<LiveLink::Sighting>& sightings) {
  sightings.clear();
  for (LiveLink& link : links_) {
    if (Switchboard::Listener* listener = troupe_.listener_for(link.wire())) {
      for (; !listener->accepted.empty(); listener->accepted.pop_front())
        link.add(Side::client, std::move(listener->accepted.front()));
    }
    link.look(sightings);
  }
}

void Stage::end_run(Aftermath aftermath) {
  // What a server with links of its own has left undone would show in the next run.
  const auto stays = [&](RoleId role) {
    return wiring_.is_real(role) && wiring_.outlives_a_run(role) &&
           (aftermath == Aftermath::at_rest ||
            (aftermath == Aftermath::unsettled && !wiring_.is_on_a_socket_as(role, Side::client)));
  };
  for (const auto& [role, performer] : wiring_.performers) {
    if (!stays(role)) troupe_.stop(role);
  }
  for (LiveLink& link : links_) link.end_run(stays(link.wire().client));
  for (const auto& [role, performer] : wiring_.performers) {
    if (!stays(role) && performer.command.empty() && wiring_.is_on_a_socket_as(role, Side::server))
      let_strays_pass(role);
  }
}

/// A service that parley cannot restart has its calls refused until it falls silent.
void Stage::let_strays_pass(RoleId role) {
  const double seconds_of_silence = wiring_.reply_seconds / 5;
  const Deadline limit(wiring_.reply_seconds);
  for (Deadline quiet(wiring_.is_on_a_socket_as(role, Side::client) ? seconds_of_silence : 0);
       !quiet.passed() && !limit.passed() && !interrupt_requested(); board_.wait(quiet)) {
    for (const LiveLink& link : links_) {
      Switchboard::Listener* listener = link.wire().client == role ? troupe_.listener_for(link.wire()) : nullptr;
      if (listener == nullptr || listener->accepted.empty()) continue;
      for (const ConnectionPtr& connection : std::exchange(listener->accepted, {})) connection->close();
      quiet = Deadline(seconds_of_silence);
    }
  }
}

}  // namespace parley
