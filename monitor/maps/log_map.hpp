#pragma once

#include "protocol/patterns/items.hpp"
#include "protocol/patterns/json_pattern.hpp"
#include "protocol/protocol.hpp"

#include <map>

namespace parley {

/// Says which lines of a service's own log are which events: a `parley-log/1` file.
struct LogMap {
  /// The slots of an entry's holes. The items of the payload follow.
  static constexpr std::uint32_t session_slot = 0;
  static constexpr std::uint32_t first_index_slot = 1;
  static constexpr std::uint32_t first_item_slot = 3;

  /// A role, or the member of a family that a hole names.
  struct End {
    std::map<std::int64_t, RoleId> members;  ///< by index; just one if there is no hole
    std::uint32_t slot = Hole::no_slot;
    std::string name;   ///< of the role or family
    std::string index;  ///< the hole's name

    [[nodiscard]] bool has(RoleId role) const;
  };

  struct Entry {
    EventKind kind = EventKind::send;
    End from;
    End to;
    SignatureId signature = foreign_signature;
    std::vector<Type> types;
    std::vector<bool> is_left_out;  ///< by item; it is then null in the event
    std::vector<TextPattern> texts;
    std::vector<JsonPattern> jsons;
    bool names_session = true;  ///< in each of its patterns
    std::uint32_t offset = 0;   ///< in the map

    /// It can give the event of this kind that `step` has.
    [[nodiscard]] bool covers(const Transition& step) const;
    /// The values that the holes took have the types of their items.
    [[nodiscard]] bool has_its_types(std::span<const Capture> captures) const;
    /// A value of another type makes it a message that the protocol does not have. Throws `std::invalid_argument`
    /// for an index that names no role, or a number of more than 64 bits.
    [[nodiscard]] Event event_of(const Protocol& protocol, std::span<const Capture> captures) const;
  };

  Source source;
  std::vector<Entry> entries;
  std::vector<std::string> outer_keys;  ///< all that its JSON patterns look at
  std::size_t slots = first_item_slot;
  bool has_sessions = false;  ///< some pattern has the hole

  /// By role, whether it has an entry.
  [[nodiscard]] std::vector<bool> roles_with_entries(const Protocol& protocol) const;
  /// "shop.toml:7"
  [[nodiscard]] std::string place_of(const Entry& entry) const;
  /// The events that the log is taken to hold and that no entry gives, each once.
  [[nodiscard]] std::vector<std::pair<EventKind, TransitionId>> missing_events(const Protocol& protocol) const;
};

/// Throws `Error`, with the place in `source`.
LogMap read_log_map(Source source, const Protocol& protocol);

}  // namespace parley
