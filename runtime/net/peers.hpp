#pragma once

#include "protocol/protocol.hpp"

namespace parley {

struct Address {
  std::string host;
  std::uint16_t port = 0;

  /// Told from the text alone: a name other than `localhost` may resolve to anything.
  [[nodiscard]] bool is_loopback() const;
  [[nodiscard]] std::string text() const;
  bool operator==(const Address&) const = default;
};

/// From "HOST:PORT" or "[HOST]:PORT".
std::optional<Address> address_in(std::string_view text);

/// By role. Throws `Error` unless every role has an address of its own.
std::vector<Address> read_peers(const Protocol& protocol, const Source& source);

}  // namespace parley
