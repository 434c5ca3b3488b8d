#pragma once

#include "runtime/wire/frames/frame.hpp"

#include <deque>
#include <memory>

namespace parley {

/// parley's end of one connection. No call waits: the `Switchboard` does the work. This class itself only holds
/// frames.
class Connection {
 public:
  static constexpr std::size_t most_waiting_frames = 64;

  virtual ~Connection() = default;

  /// After the connection has ended, the frame is lost.
  virtual void write(const WireFrame& /*frame*/) {}
  /// These two come after what has been written. After `close` nothing more is read.
  virtual void finish_writing() {}
  virtual void close() {}
  /// Call it after taking frames, as reading pauses while many wait.
  virtual void resume() {}
  /// After the end and a further write: whether the peer has stopped reading too, and not only writing.
  [[nodiscard]] virtual bool is_deaf() { return true; }
  /// What has come of the next frame.
  [[nodiscard]] virtual std::string unfinished() const { return {}; }

  std::deque<WireFrame> frames;
  bool has_ended = false;  ///< no more frames will come
  std::string fault;       ///< if that is because of bad bytes; it goes on from the sender's name

 protected:
  [[nodiscard]] bool has_room() const { return frames.size() < most_waiting_frames; }
};

using ConnectionPtr = std::shared_ptr<Connection>;

}  // namespace parley
