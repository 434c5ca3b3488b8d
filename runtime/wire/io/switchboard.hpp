#pragma once

#include "base/deadline.hpp"
#include "base/io/descriptor.hpp"
#include "runtime/net/peers.hpp"
#include "runtime/wire/io/connection.hpp"

#include <functional>

namespace parley {

/// All I/O of one thread's wires. It happens only inside `wait` and `poll`.
class Switchboard {
 public:
  /// It listens for as long as the switchboard lives.
  struct Listener {
    Address address;
    std::deque<ConnectionPtr> accepted;
  };

  Switchboard();
  ~Switchboard();

  /// Port 0 takes a free one. Throws `Error`.
  Listener& listen(const Address& address, const Carriage& carriage);
  /// A loopback address that nobody uses now.
  Address free_address();
  /// Null, with the cause in `why`, if nobody takes the connection.
  ConnectionPtr dial(const Address& address, const Carriage& carriage, const Deadline& deadline, std::string& why);
  ConnectionPtr adopt(Descriptor input, Descriptor output, const Carriage& carriage);
  /// Passes on all that comes from `input`, and last an empty text.
  void drain(Descriptor input, std::function<void(std::string_view)> sink);
  /// Calls back once `watched` can be read.
  void watch(Descriptor watched, std::function<void()> on_ready);

  /// Until something happens, but for a short while at most.
  void wait(const Deadline& deadline);
  void poll();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace parley
