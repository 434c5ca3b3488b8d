#pragma once

#include "runtime/wire/io/tenant.hpp"
#include "runtime/wire/wiring.hpp"

namespace parley {

/// The programs of one thread, with their processes and ports.
class Troupe {
 public:
  /// Throws `Error` if it cannot listen.
  Troupe(const Protocol& protocol, const Wiring& wiring, Switchboard& board);

  /// Starts those that do not run, and does the reset. Throws `ProgramFault` or `Error`.
  void start_servers();
  void start_clients();
  /// Connects to the server of `link`, as soon as it listens. Throws likewise.
  ConnectionPtr dial(const WireLink& link);
  /// Where a program that is the link's client connects. Null if there is no such place.
  [[nodiscard]] Switchboard::Listener* listener_for(const WireLink& link) const;
  /// Null if its program has not been started.
  [[nodiscard]] Tenant* tenant_of(RoleId role) const;
  void stop(RoleId role);

  /// It was started and has not yet been heard from, so it may be slow.
  [[nodiscard]] bool is_starting(RoleId role) const { return members_.at(role).is_starting; }
  void note_heard(RoleId role) { members_.at(role).is_starting = false; }
  /// Throws `ProgramFault` if its process has ended with an error.
  void require_no_crash(RoleId role);
  [[nodiscard]] bool has_exited(RoleId role) const {
    return tenant_of(role) != nullptr && tenant_of(role)->status();
  }

  std::string session = "s";  ///< for the path of a WebSocket

 private:
  struct Member {
    std::unique_ptr<Tenant> tenant;
    Address address;
    bool is_starting = false;
    bool has_listened = false;
  };

  void start(RoleId role);
  void reset();
  void refuse_address(RoleId role, const std::string& why) const;

  const Protocol& protocol_;
  const Wiring& wiring_;
  Switchboard& board_;
  std::map<const WireLink*, Switchboard::Listener*> listeners_;
  std::map<RoleId, Member> members_;
};

}  // namespace parley
