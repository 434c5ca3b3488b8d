// How the frames of a program become messages.
#include "base/text/unicode.hpp"
#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "runtime/actor.hpp"
#include "runtime/wire/live_link.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

std::string shown(const std::deque<WireFrame>& frames, std::size_t count, const Carriage& carriage) {
  std::string bytes;
  for (std::size_t at = 0; at < std::min(count, frames.size()); ++at) bytes += frames[at].shown(carriage);
  return bytes;
}

std::deque<WireFrame> take_first(Connection& connection, std::size_t count) {
  std::deque<WireFrame> taken;
  for (; taken.size() < count && !connection.frames.empty(); connection.frames.pop_front())
    taken.push_back(std::move(connection.frames.front()));
  connection.resume();
  return taken;
}

}  // namespace

Event LiveLink::Sighting::event_for(const WireLink::Reading& reading) const {
  return {EventKind::send, link->wire().role(side), link->wire().role(other(side)), reading.message};
}

void LiveLink::refuse(Side side, const std::string& deed, std::string bytes) const {
  constexpr std::size_t shown_bytes = 4'096;
  bytes.resize(std::min(bytes.size(), shown_bytes));
  throw ProgramFault(Ending::bad_output, link_.role(side), deed, std::move(bytes));
}

void LiveLink::look(std::vector<Sighting>& sightings) {
  for (const Side side : {Side::client, Side::server}) {
    std::vector<PeerPtr>& peers = end(side).peers;
    // Looking may add to the list.
    for (std::size_t at = 0; at < peers.size(); ++at) look_at(side, PeerPtr(peers[at]), sightings);
    std::erase_if(peers, [&](const PeerPtr& peer) {
      const Connection& connection = *peer->connection;
      const bool is_over =
          peer->is_parked || (connection.has_ended && (link_.carriage.is_http() || !peer->is_used) &&
                              peer != end(side).current && !is_busy(peer));
      if (is_over && connection.frames.empty()) peer->connection->close();
      return is_over && connection.frames.empty();
    });
  }
}

void LiveLink::look_at(Side side, const PeerPtr& peer, std::vector<Sighting>& sightings) {
  Connection& connection = *peer->connection;
  while (!connection.frames.empty()) {
    FrameView view(connection.frames);
    Sighting sighting{.link = this, .side = side, .peer = peer};
    if (skip_ignored(side, peer, view, sighting.may_grow)) continue;
    sighting.may_grow = (link_.read(view, side, sighting.readings) || sighting.may_grow) && !connection.has_ended;
    const bool had_readings = !sighting.readings.empty();
    weigh_answers(sighting);
    if (sighting.readings.empty() && !sighting.may_grow)
      refuse(side,
             fmt::format("sent {} {}", role_name(protocol_, link_.role(other(side))),
                         had_readings ? "an answer that fits no open request" : "a frame that fits no pattern"),
             shown(connection.frames, link_.carriage.has_lines() ? 3 : 1, link_.carriage));
    if (!sighting.is_out_of_turn || peer->is_parked || link_.carriage.is_http()) {
      if (sighting.readings.empty() && !connection.fault.empty()) break;
      return sightings.push_back(std::move(sighting));
    }
    const auto parked = std::make_shared<Connection>();
    parked->frames = take_first(connection, sighting.readings.front().frames);
    end(side).peers.push_back(
        std::make_shared<Peer>(Peer{.connection = parked, .is_used = true, .is_parked = true}));
  }
  if (!connection.fault.empty()) refuse(side, connection.fault, connection.unfinished());
  if (connection.has_ended && !peer->is_done) look_at_close(side, peer, sightings);
}

bool LiveLink::skip_ignored(Side side, const PeerPtr& peer, FrameView& view, bool& may_grow) {
  const bool is_response = link_.carriage.is_http() && side == Side::server;
  const CallPtr call = is_response ? call_of(side, peer, {}) : nullptr;
  const std::size_t count = call && call->request == nullptr ? 1 : link_.ignores(view, may_grow);
  if (count > 0) pass_on(side, peer, count, nullptr);
  return count > 0;
}

void LiveLink::look_at_close(Side side, const PeerPtr& peer, std::vector<Sighting>& sightings) {
  if (link_.carriage.is_http() ? !is_busy(peer) : !peer->is_used && side == Side::client) return;
  const auto is_its_close = [&](const WireMessage& kind) { return kind.sender == side && kind.shape.closes; };
  if (std::ranges::none_of(link_.messages, is_its_close)) return;
  const std::deque<WireFrame> close{{.is_close = true}};
  FrameView view(close);
  Sighting sighting{.link = this, .side = side, .peer = peer, .is_close = true};
  link_.read(view, side, sighting.readings);
  weigh_answers(sighting);
  if (!sighting.readings.empty()) sightings.push_back(std::move(sighting));
}

LiveLink::CallPtr LiveLink::call_of(Side answerer, const PeerPtr& peer, const std::optional<Value>& id) const {
  const auto found = std::ranges::find_if(calls_, [&](const CallPtr& call) {
    if (call->caller == answerer) return false;
    return link_.carriage.is_http() ? call->to == peer : call->id && id && text_of(*call->id) == text_of(*id);
  });
  return found != calls_.end() ? *found : nullptr;
}

/// An answer cannot be that to a request of another branch. Within a branch, the protocol tells answers apart by
/// their order alone.
void LiveLink::weigh_answers(Sighting& sighting) {
  std::erase_if(sighting.readings, [&](const WireLink::Reading& reading) {
    if (reading.kind->part != WireMessage::Part::answer) return false;
    const CallPtr call = call_of(sighting.side, sighting.peer, reading.id);
    const auto suits = [&](const CallPtr& each) {
      return each->caller != sighting.side && each->request != nullptr &&
             each->request->shares_a_branch_with(*reading.kind);
    };
    return !call || (!suits(call) && std::ranges::any_of(calls_, suits));
  });
  if (sighting.readings.empty() || sighting.readings.front().kind->part != WireMessage::Part::answer) return;
  const CallPtr call = call_of(sighting.side, sighting.peer, sighting.readings.front().id);
  for (const CallPtr& older : calls_) {
    if (older == call) break;
    if (older->caller == sighting.side || older->request == nullptr || !older->to) continue;
    if (older->request == call->request ||
        (sighting.readings.size() > 1 && older->request->shares_a_branch_with(*call->request)))
      sighting.is_out_of_turn = true;
  }
}

std::string LiveLink::take(const Sighting& sighting, const WireLink::Reading& reading) {
  const Peer& peer = *sighting.peer;
  const End& own = end(sighting.side);
  if (relays() && !link_.carriage.is_http() && !peer.is_parked && own.current && own.current != sighting.peer &&
      !own.current->connection->has_ended)
    throw Undecided({.kind = Cause::Kind::stated,
                     .text = role_name(protocol_, link_.role(sighting.side)) +
                             " uses two connections at once; 'parley run' judges each as a session of its own"});
  if (sighting.is_close) peer.connection->frames.push_back({.is_close = true});
  std::string bytes = shown(peer.connection->frames, reading.frames, link_.carriage);
  pass_on(sighting.side, sighting.peer, reading.frames, &reading);
  return bytes;
}

/// `reading` is null for frames that are no message.
void LiveLink::pass_on(Side side, const PeerPtr& peer, std::size_t frames, const WireLink::Reading* reading) {
  const bool is_http = link_.carriage.is_http();
  Parcel parcel{.frames = take_first(*peer->connection, frames), .is_message = reading != nullptr};
  const WireFrame& first = parcel.frames.front();
  if (reading == nullptr && !relays()) {
    if (is_http && side == Side::client) peer->connection->write({.status = 200});
    return;
  }
  const WireMessage::Part part = reading != nullptr     ? reading->kind->part
                                 : !is_http             ? WireMessage::Part::alone
                                 : side == Side::client ? WireMessage::Part::request
                                                        : WireMessage::Part::answer;
  const std::optional<Value> id = reading != nullptr ? reading->id : std::nullopt;
  peer->is_used = true;
  peer->is_done = peer->is_done || first.is_close;
  End& receiver = end(other(side));
  parcel.peer = is_http ? nullptr : receiver.current;
  if (part == WireMessage::Part::request) {
    parcel.call = calls_.emplace_back(std::make_shared<Call>(
        Call{reading != nullptr ? reading->kind : nullptr, side, id, peer, nullptr, first.is_last}));
  } else if (part == WireMessage::Part::answer) {
    parcel.call = call_of(side, peer, id);
    if (!parcel.call) return;
    parcel.peer = parcel.call->from;
    std::erase(calls_, parcel.call);
    // A server that takes one connection at a time would wait for ever on an idle one.
    if (is_http && (first.is_last || !calls_.empty())) peer->is_done = true;
    if (is_http && peer->is_done) peer->connection->close();
    peer->fresh_until = Deadline(1);
  }
  if (!receiver.is_real) return receiver.unread.push_back({first.is_close ? nullptr : peer, parcel.call});
  if (!peer->is_parked) end(side).current = first.is_close ? nullptr : peer;
  receiver.outbox.push_back(std::move(parcel));
  write_what_is_no_message(other(side));
}

bool LiveLink::has_parallel_connections(Side side) const {
  return link_.carriage.is_http() ? side == Side::client || calls_.size() > 1 : end(side).peers.size() > 1;
}

std::string LiveLink::unfinished(Side side) const {
  for (const PeerPtr& peer : end(side).peers) {
    const Connection& connection = *peer->connection;
    std::string bytes =
        shown(connection.frames, connection.frames.size(), link_.carriage) + connection.unfinished();
    if (!bytes.empty()) return bytes.substr(0, 4'096);
  }
  return "";
}

bool LiveLink::has_hung_up(Side side) const {
  const auto has_closed = [](const PeerPtr& peer) {
    return peer && peer->connection->has_ended && peer->connection->frames.empty() && !peer->is_done;
  };
  if (!link_.carriage.is_http()) return has_closed(end(side).current);
  return side == Side::server && std::ranges::any_of(calls_, has_closed, &Call::to);
}

}  // namespace parley
