// How messages get to a program.
#include "runtime/wire/live_link.hpp"

#include "base/text/wording.hpp"
#include "protocol/describe.hpp"
#include "protocol/outcome.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {

LiveLink::LiveLink(const Protocol& protocol, const WireLink& link, std::array<bool, 2> is_real, Dial dial)
    : protocol_(protocol), link_(link), dial_(std::move(dial)) {
  ends_[0].is_real = is_real[0];
  ends_[1].is_real = is_real[1];
}

void LiveLink::add(Side side, ConnectionPtr connection) {
  End& own = end(side);
  own.peers.push_back(std::make_shared<Peer>(Peer{.connection = std::move(connection)}));
  if (side == Side::server || link_.carriage.transport == Transport::stdio) own.current = own.peers.back();
  write_what_is_no_message(side);
}

void LiveLink::connect_ahead() {
  const bool is_dialled = link_.carriage.transport != Transport::stdio && !link_.carriage.is_http();
  if (is_dialled && is_real(Side::server) && !end(Side::server).current && !has_parcel(Side::server))
    add(Side::server, dial_());
}

void LiveLink::end_run(bool keeps_clients) {
  for (const Side side : {Side::client, Side::server}) {
    End& own = end(side);
    std::erase_if(own.peers, [&](const PeerPtr& peer) {
      const bool stays = keeps_clients && side == Side::client && !peer->connection->has_ended &&
                         !peer->is_parked && !peer->is_done && !is_busy(peer);
      if (!stays) peer->connection->close();
      return !stays;
    });
    own.current.reset();
    own.outbox.clear();
    own.unread.clear();
  }
  calls_.clear();
}

bool LiveLink::is_busy(const PeerPtr& peer) const {
  const auto is_on_it = [&](const CallPtr& call) { return call->from == peer || call->to == peer; };
  const auto is_for_it = [&](const Parcel& parcel) { return parcel.peer == peer; };
  return std::ranges::any_of(calls_, is_on_it) || std::ranges::any_of(end(Side::client).outbox, is_for_it);
}

bool LiveLink::admits(Side sender, const Message& message) const {
  const WireMessage& kind = *link_.find(sender, message.signature());
  return !kind.has_texts() || link_.write(kind, message.values(), tags_).has_value();
}

/// The oldest that its role has received, and of its own branch if there is one.
LiveLink::CallPtr LiveLink::call_to_answer(const WireMessage& answer) const {
  CallPtr oldest;
  for (const CallPtr& call : calls_) {
    if (call->caller == answer.sender || !call->is_received) continue;
    if (call->request->shares_a_branch_with(answer)) return call;
    if (!oldest) oldest = call;
  }
  if (oldest) return oldest;
  throw Error(Error::Kind::error,
              fmt::format("on this wire {} answers a request, but the protocol lets {} send it when none is open",
                          in_quotes(protocol_.signatures[answer.signature].label),
                          role_name(protocol_, link_.role(answer.sender))));
}

std::string LiveLink::post(Side sender, const Message& message) {
  const WireMessage& kind = *link_.find(sender, message.signature());
  End& receiver = end(other(sender));
  Parcel parcel{.peer = link_.carriage.is_http() ? nullptr : receiver.current};
  if (kind.part == WireMessage::Part::request) {
    tags_.id = next_id_++;
    parcel.call = calls_.emplace_back(std::make_shared<Call>(Call{&kind, sender, tags_.id}));
  } else if (kind.part == WireMessage::Part::answer) {
    parcel.call = call_to_answer(kind);
    parcel.peer = parcel.call->from;
    tags_.id = parcel.call->id.value_or(tags_.id);
    std::erase(calls_, parcel.call);
  }
  std::optional<std::deque<WireFrame>> frames = link_.write(kind, message.values(), tags_);
  if (!frames)
    throw Undecided({.kind = Cause::Kind::stated,
                     .text = fmt::format("{} has to send {}, which its pattern cannot carry",
                                         role_name(protocol_, link_.role(sender)), describe(protocol_, message))});
  if (kind.shape.closes) receiver.current.reset();
  std::string bytes;
  for (const WireFrame& frame : *frames) bytes += frame.shown(link_.carriage);
  parcel.frames = std::move(*frames);
  receiver.outbox.push_back(std::move(parcel));
  return bytes;
}

void LiveLink::note_received(Side receiver) {
  std::deque<Receipt>& unread = end(receiver).unread;
  if (unread.front().call) unread.front().call->is_received = true;
  if (!unread.front().peer || !unread.front().peer->is_parked) end(other(receiver)).current = unread.front().peer;
  unread.pop_front();
}

LiveLink::PeerPtr LiveLink::unused_client() const {
  const std::vector<PeerPtr>& peers = end(Side::client).peers;
  const auto found = std::ranges::find(peers, false, &Peer::is_used);
  return found != peers.end() ? *found : nullptr;
}

bool LiveLink::can_deliver(Side receiver) const {
  const End& own = end(receiver);
  return receiver == Side::server || own.outbox.front().peer || own.current || unused_client();
}

bool LiveLink::is_abandoned(Side receiver) const {
  const PeerPtr& peer = end(receiver).outbox.front().peer;
  return peer && peer->connection->has_ended;
}

LiveLink::PeerPtr LiveLink::peer_for(Side receiver, const Parcel& parcel) {
  End& own = end(receiver);
  if (parcel.peer) return parcel.peer;
  if (link_.carriage.is_http() && parcel.frames.front().is_close) return own.current;
  if (link_.carriage.is_http()) {
    const auto idle = std::ranges::find_if(own.peers, [&](const PeerPtr& peer) {
      return !peer->is_done && !peer->connection->has_ended && !is_busy(peer) && !peer->fresh_until.passed();
    });
    own.current = idle != own.peers.end() ? *idle : nullptr;
  }
  if (!own.current && receiver == Side::client) own.current = unused_client();
  if (!own.current) own.current = own.peers.emplace_back(std::make_shared<Peer>(Peer{.connection = dial_()}));
  return own.current;
}

bool LiveLink::write_first(Side receiver) {
  End& own = end(receiver);
  const PeerPtr peer = peer_for(receiver, own.outbox.front());
  const Parcel parcel = std::move(own.outbox.front());
  own.outbox.pop_front();
  if (!peer) return true;  // there is no connection to close
  peer->is_used = true;
  Connection& connection = *peer->connection;
  const bool is_request = parcel.call && parcel.call->caller != receiver;
  if (is_request) parcel.call->to = peer;
  const bool closes = parcel.frames.front().is_close;
  for (const WireFrame& frame : parcel.frames) {
    if (!closes) connection.write(frame);
  }
  const bool is_lost = !closes && connection.has_ended && !peer->is_done && connection.is_deaf();
  if (closes || (parcel.call && !is_request && parcel.call->is_last)) {
    peer->is_done = true;
    connection.close();
    if (own.current == peer) own.current.reset();
  }
  return !is_lost;
}

void LiveLink::write_what_is_no_message(Side receiver) {
  while (has_parcel(receiver) && !end(receiver).outbox.front().is_message && can_deliver(receiver))
    write_first(receiver);
}

bool LiveLink::deliver(Side receiver) {
  write_what_is_no_message(receiver);
  const bool is_delivered = write_first(receiver);
  write_what_is_no_message(receiver);
  return is_delivered;
}

void LiveLink::relay_blindly() {
  for (const Side side : {Side::client, Side::server}) {
    while (has_parcel(other(side)) && can_deliver(other(side))) write_first(other(side));
    for (const PeerPtr& peer : std::vector(end(side).peers)) {
      while (!peer->connection->frames.empty()) pass_on(side, peer, 1, nullptr);
    }
  }
}

void LiveLink::relay_closes() {
  for (const Side side : {Side::client, Side::server}) {
    // A server may close an idle HTTP connection, as the next request opens another.
    const bool is_over = link_.carriage.is_http() && side == Side::server ? has_hung_up(side) : has_ended(side);
    for (const PeerPtr& peer : end(other(side)).peers) {
      if (is_over) peer->connection->finish_writing();
    }
  }
}

bool LiveLink::has_ended(Side side) const {
  return std::ranges::all_of(end(side).peers, [](const PeerPtr& peer) {
    return peer->connection->frames.empty() && (peer->connection->has_ended || peer->is_done || peer->is_parked);
  });
}

}  // namespace parley
