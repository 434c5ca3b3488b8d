#pragma once

#include "base/deadline.hpp"
#include "runtime/wire/io/connection.hpp"
#include "runtime/wire/wire.hpp"

#include <array>
#include <functional>

namespace parley {

/// A link in one run: its connections, the requests that are open, and the messages on their way to a program.
/// One end is a program. The other is one of parley's own roles, or a second program that gets the same frames.
class LiveLink {
 public:
  struct Peer;
  using PeerPtr = std::shared_ptr<Peer>;
  /// Connects to the server. Throws `ProgramFault`.
  using Dial = std::function<ConnectionPtr()>;

  /// What a program has sent next on one connection.
  struct Sighting {
    LiveLink* link = nullptr;
    Side side = Side::client;
    PeerPtr peer;
    std::vector<WireLink::Reading> readings;
    bool may_grow = false;
    bool is_out_of_turn = false;  ///< it may be taken for the answer to an older request, which is still open
    bool is_close = false;        ///< if the protocol does not allow that message, it is just a closed connection

    [[nodiscard]] Event event_for(const WireLink::Reading& reading) const;
  };

  /// `is_real` is by side.
  LiveLink(const Protocol& protocol, const WireLink& link, std::array<bool, 2> is_real, Dial dial);
  LiveLink(const LiveLink&) = delete;
  LiveLink& operator=(const LiveLink&) = delete;
  ~LiveLink() { end_run(/*keeps_clients=*/false); }

  [[nodiscard]] const WireLink& wire() const { return link_; }
  [[nodiscard]] bool is_real(Side side) const { return end(side).is_real; }
  void begin_run(const Value& session) { tags_.session = session; }
  void add(Side side, ConnectionPtr connection);
  /// Connects to a server that is to have a connection before it is asked anything, and has none.
  void connect_ahead();
  /// A client's idle connections may stay, as its pool outlives the run.
  void end_run(bool keeps_clients);

  // Frames from a program. These are in live_link_reading.cpp.
  /// Throws `ProgramFault` for a frame that is no message.
  void look(std::vector<Sighting>& sightings);
  /// Returns the bytes, for a report.
  std::string take(const Sighting& sighting, const WireLink::Reading& reading);
  /// Frames of that side on other connections may be under way.
  [[nodiscard]] bool has_parallel_connections(Side side) const;
  /// What has come from that side and is not yet a message.
  [[nodiscard]] std::string unfinished(Side side) const;
  /// That side has closed a connection on which it may have had more to say, and that was no message.
  [[nodiscard]] bool has_hung_up(Side side) const;

  // The events of parley's own role.
  [[nodiscard]] bool admits(Side sender, const Message& message) const;
  /// Returns the bytes. Throws `Error` for an answer to no request.
  std::string post(Side sender, const Message& message);
  void note_received(Side receiver);

  // The oldest message on its way to a program.
  [[nodiscard]] bool has_parcel(Side receiver) const { return !end(receiver).outbox.empty(); }
  /// False while the client has yet to connect.
  [[nodiscard]] bool can_deliver(Side receiver) const;
  /// The program has dropped the connection on which that message was to come.
  [[nodiscard]] bool is_abandoned(Side receiver) const;
  /// False if it is lost for that reason.
  bool deliver(Side receiver);

  /// Passes on, between two programs, whatever frames there are, and the end of a connection.
  void relay_blindly();
  void relay_closes();
  /// No connection of that side has more to give.
  [[nodiscard]] bool has_ended(Side side) const;

  struct Peer {
    ConnectionPtr connection;
    bool is_used = false;
    bool is_parked = false;   ///< it is no connection, and holds an answer that came out of turn
    bool is_done = false;     ///< its end was a message, or was announced
    Deadline fresh_until{1};  ///< a server may close an idle connection at any moment
  };

 private:
  struct Call {
    const WireMessage* request = nullptr;  ///< null if it is ignored
    Side caller = Side::client;
    std::optional<Value> id;
    PeerPtr from;
    PeerPtr to;
    bool is_last = false;
    bool is_received = false;  ///< by parley's own role
  };
  using CallPtr = std::shared_ptr<Call>;
  struct Parcel {
    std::deque<WireFrame> frames;
    PeerPtr peer;  ///< null if it is chosen on delivery
    CallPtr call;  ///< that it opens or answers
    bool is_message = true;
  };
  struct Receipt {
    PeerPtr peer;  ///< null for the end of a connection
    CallPtr call;
  };
  struct End {
    bool is_real = false;
    std::vector<PeerPtr> peers;
    PeerPtr current;             ///< on which it is spoken to, outside HTTP
    std::deque<Parcel> outbox;   ///< for it; the first is a message, unless that waits for a connection
    std::deque<Receipt> unread;  ///< by parley's own role
  };

  End& end(Side side) { return ends_[static_cast<std::size_t>(side)]; }
  [[nodiscard]] const End& end(Side side) const { return ends_[static_cast<std::size_t>(side)]; }
  [[nodiscard]] bool relays() const { return ends_[0].is_real && ends_[1].is_real; }
  [[nodiscard]] bool is_busy(const PeerPtr& peer) const;
  [[nodiscard]] PeerPtr unused_client() const;
  PeerPtr peer_for(Side receiver, const Parcel& parcel);
  bool write_first(Side receiver);
  void write_what_is_no_message(Side receiver);
  CallPtr call_to_answer(const WireMessage& answer) const;

  void look_at(Side side, const PeerPtr& peer, std::vector<Sighting>& sightings);
  bool skip_ignored(Side side, const PeerPtr& peer, FrameView& view, bool& may_grow);
  void look_at_close(Side side, const PeerPtr& peer, std::vector<Sighting>& sightings);
  void weigh_answers(Sighting& sighting);
  [[nodiscard]] CallPtr call_of(Side answerer, const PeerPtr& peer, const std::optional<Value>& id) const;
  void pass_on(Side side, const PeerPtr& peer, std::size_t frames, const WireLink::Reading* reading);
  [[noreturn]] void refuse(Side side, const std::string& deed, std::string bytes) const;

  const Protocol& protocol_;
  const WireLink& link_;
  Dial dial_;
  std::array<End, 2> ends_;
  std::vector<CallPtr> calls_;  // those that are open, the oldest first
  WireLink::Tags tags_;
  std::int64_t next_id_ = 1;
};

}  // namespace parley
