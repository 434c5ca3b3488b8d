#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace parley {

enum class Transport : std::uint8_t { tcp, stdio, http, websocket };
enum class Framing : std::uint8_t { lf, crlf, content_length };

/// In the order of the enumerators.
const std::vector<std::string>& transport_names();
const std::vector<std::string>& framing_names();

/// How the frames of a link travel.
struct Carriage {
  Transport transport = Transport::tcp;
  Framing framing = Framing::lf;
  std::string path = "/";  ///< that a WebSocket asks for

  [[nodiscard]] bool is_http() const { return transport == Transport::http; }
  [[nodiscard]] bool is_a_stream() const { return transport == Transport::tcp || transport == Transport::stdio; }
  [[nodiscard]] bool has_lines() const { return is_a_stream() && framing != Framing::content_length; }
};

/// One end of a link.
enum class Side : std::uint8_t { client, server };

constexpr Side other(Side side) { return side == Side::client ? Side::server : Side::client; }

/// A line, a message of a WebSocket, an HTTP request or response, or the end of a connection.
struct WireFrame {
  struct Header {
    std::string name;
    std::string value;
  };

  std::string text;  ///< without its framing; of HTTP, the body
  std::string method;
  std::string target;
  unsigned status = 0;
  std::vector<Header> headers;
  bool is_binary = false;
  bool is_last = false;  ///< HTTP: the connection is not kept alive
  bool is_close = false;

  /// Null if there is none. Case does not count.
  [[nodiscard]] const std::string* header(std::string_view name) const;
  /// For a report, but not yet printable. Of HTTP, the first line and the body.
  [[nodiscard]] std::string shown(const Carriage& carriage) const;
};

}  // namespace parley
