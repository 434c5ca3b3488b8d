#pragma once

#include <functional>
#include <vector>

#include "base/deadline.hpp"
#include "base/io/descriptor.hpp"
#include "base/packet.hpp"

namespace parley {

using PacketSink = std::function<void(const Packet&)>;

struct IsolatedRun {
  enum class End : std::uint8_t { returned, out_of_time, not_started, died, threw };

  std::vector<Packet> packets;
  End end = End::out_of_time;
  std::string detail;  ///< the system's or the exception's own words
};

/// A forked copy of this process that does `work` for one request after another. Z3 runs nowhere else, as its own
/// time-out can hang. The copy is made when it is first needed, and again after it was killed. It can inherit a
/// lock that another thread held, and never move, so one that uses no processor time is replaced and the work
/// starts again.
class IsolatedProcess {
 public:
  using Work = std::function<void(Packet& request, const PacketSink& send)>;

  explicit IsolatedProcess(Work work) : work_(std::move(work)) {}
  IsolatedProcess(const IsolatedProcess&) = delete;
  IsolatedProcess& operator=(const IsolatedProcess&) = delete;
  ~IsolatedProcess() { stop(); }

  /// The copy is killed unless the work returns by the deadline.
  IsolatedRun ask(const Packet& request, const Deadline& deadline);
  void stop();
  /// The requests that the present copy has answered.
  [[nodiscard]] std::size_t age() const { return age_; }

 private:
  bool start();
  IsolatedRun ask_once(const Packet& request, const Deadline& deadline);

  Work work_;
  pid_t parent_ = -1;
  pid_t child_ = -1;
  Descriptor socket_;
  std::size_t age_ = 0;
};

/// Does `work` in a copy of its own.
IsolatedRun run_isolated(const Deadline& deadline, const std::function<void(const PacketSink&)>& work);

}  // namespace parley
