#pragma once

#include "runtime/wire/live_link.hpp"
#include "runtime/wire/troupe.hpp"

namespace parley {

/// The programs and the links of one run after another.
class Stage {
 public:
  /// How a run has left the programs.
  enum class Aftermath : std::uint8_t {
    at_rest,
    unsettled,  ///< they may be in the middle of something
    spoilt,     ///< none that parley has started is to be used again
  };

  Stage(const Protocol& protocol, const Wiring& wiring);

  /// Throws `ProgramFault` or `Error`.
  void begin_run();
  void end_run(Aftermath aftermath);

  /// What the programs have sent, as far as it has been read. Throws `ProgramFault` for what is no message.
  void look(std::vector<LiveLink::Sighting>& sightings);
  /// Null if parley plays both.
  [[nodiscard]] LiveLink* link_between(RoleId a, RoleId b);
  [[nodiscard]] std::deque<LiveLink>& links() { return links_; }
  [[nodiscard]] Switchboard& board() { return board_; }
  [[nodiscard]] Troupe& troupe() { return troupe_; }

 private:
  void let_strays_pass(RoleId role);

  const Wiring& wiring_;
  Switchboard board_;
  Troupe troupe_;
  std::deque<LiveLink> links_;
  std::uint64_t next_session_;
};

}  // namespace parley
