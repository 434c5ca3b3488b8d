#pragma once

#include "runtime/wire/frames/frame.hpp"

#include <deque>
#include <memory>
#include <stdexcept>

namespace parley {

/// Bytes that are no frame. The text goes on from the name of the role that sent them.
struct BadFrame : std::runtime_error {
  using runtime_error::runtime_error;
  /// `what` is "a line", for instance.
  static BadFrame too_long(std::string_view what, std::size_t limit);
};

/// Turns the bytes of one connection into frames and back. It does no I/O.
class Framer {
 public:
  virtual ~Framer() = default;

  /// Appends the frames that are whole now, and to `answer` what the peer is owed at once. Throws `BadFrame`.
  virtual void read(std::string_view bytes, std::deque<WireFrame>& frames, std::string& answer) = 0;
  /// The peer has closed the connection.
  virtual void finish(std::deque<WireFrame>& /*frames*/) {}
  /// What has come of the next frame.
  [[nodiscard]] virtual std::string unfinished() const = 0;
  virtual void write(const WireFrame& frame, std::string& bytes) = 0;
};

/// Not for WebSocket. `own` is the side that parley has.
std::unique_ptr<Framer> make_framer(const Carriage& carriage, Side own);
/// `host` goes into requests.
std::unique_ptr<Framer> make_http_framer(Side own, std::string host);

}  // namespace parley
