#pragma once

#include "protocol/protocol.hpp"
#include "runtime/wire/shape.hpp"

namespace parley {

/// One message of the protocol on one link.
struct WireMessage {
  /// The slots of its holes. The items of the payload follow, and then their lengths.
  static constexpr std::uint32_t id_slot = 0;
  static constexpr std::uint32_t index_slot = 1;
  static constexpr std::uint32_t session_slot = 2;
  static constexpr std::uint32_t first_item_slot = 3;

  /// In HTTP, or with `{id}`, an answer belongs to one request.
  enum class Part : std::uint8_t { alone, request, answer };

  SignatureId signature = 0;
  Side sender = Side::client;
  Part part = Part::alone;
  Shape shape;
  std::vector<Type> types;
  std::vector<bool> is_shown;      ///< by item, in the pattern that is written
  Values stand_ins;                ///< for the items that a frame does not show
  std::vector<BranchId> branches;  ///< that have it, sorted

  [[nodiscard]] std::size_t slots() const { return first_item_slot + 2 * types.size(); }
  /// Only such a value can break a frame.
  [[nodiscard]] bool has_texts() const;
  [[nodiscard]] bool shares_a_branch_with(const WireMessage& other) const;
};

/// The two ends of one kind of connection, and what they say.
struct WireLink {
  /// What one or more frames may be.
  struct Reading {
    const WireMessage* kind = nullptr;
    Message message;
    std::size_t frames = 0;
    std::optional<Value> id;
  };
  /// Those of `{id}` and `{session}`.
  struct Tags {
    Value id = 1;
    Value session = "s";
  };

  RoleId client = 0;
  RoleId server = 0;
  std::int64_t index = 0;  ///< of the member of a family, for `{I}`
  Carriage carriage;
  std::vector<Shape> ignored;
  std::vector<WireMessage> messages;  ///< in the order of the file
  std::uint32_t offset = 0;           ///< in it

  [[nodiscard]] RoleId role(Side side) const { return side == Side::client ? client : server; }
  [[nodiscard]] bool has(RoleId one) const { return client == one || server == one; }
  [[nodiscard]] Side side_of(RoleId one) const { return one == client ? Side::client : Side::server; }
  /// Null if the wire has no pattern for it.
  [[nodiscard]] const WireMessage* find(Side sender, SignatureId signature) const;

  /// How many of the first frames are no message. If it is 0, `may_grow` may be set.
  [[nodiscard]] std::size_t ignores(FrameView& view, bool& may_grow) const;
  /// Appends all that the first frames can be. True if there may be more once further lines have come.
  bool read(FrameView& view, Side sender, std::vector<Reading>& readings) const;
  /// Nothing if the values would break the frames, or be read back as others.
  [[nodiscard]] std::optional<std::deque<WireFrame>> write(const WireMessage& kind, const Values& values,
                                                           const Tags& tags) const;

 private:
  std::optional<Reading> read_as(const WireMessage& kind, FrameView& view, bool& may_grow) const;
};

/// Says how a protocol's messages look to programs that have never heard of it: a `parley-wire/1` file.
struct Wire {
  Source source;
  std::vector<WireLink> links;

  /// Null if there is none.
  [[nodiscard]] const WireLink* link_between(RoleId a, RoleId b) const;
  /// Throws `Error` unless every message of `role` has a link and a pattern.
  void require_all_of(const Protocol& protocol, RoleId role) const;
};

/// Throws `Error`, with the place in `source`.
Wire read_wire(Source source, const Protocol& protocol);

}  // namespace parley
