#pragma once

#include "runtime/wire/io/connection.hpp"

#include <boost/asio/ip/tcp.hpp>

namespace parley {

/// The handshake happens in the background. `host` and `path` are for a client.
ConnectionPtr open_websocket(boost::asio::ip::tcp::socket socket, Side own, const std::string& host,
                             const std::string& path);

}  // namespace parley
