#pragma once

#include "protocol/run_result.hpp"
#include "synth/machine.hpp"

namespace parley {

/// By role; empty where the machine is too large.
using RoleMachines = std::vector<std::optional<Machine>>;

/// The end of a trace, with what holds after each event, for someone who steps through it.
struct Timeline {
  /// Guards are not evaluated, so with data this may hold states that the role itself could rule out.
  using MachineStates = std::vector<std::uint32_t>;

  /// An event that can come next. A receive counts only once the network offers its message.
  struct Next : Allowed {
    /// Its role would run ahead of steps whose guards have not been looked at.
    bool is_tentative = false;
  };
  /// Nothing if that is not known.
  using NextEvents = std::optional<std::vector<Next>>;

  struct Entry {
    Event event;
    TransitionId transition = no_transition;
    /// Of a receive or a time-out, its message: its number among `in_flight` and then the sends of `entries`.
    std::optional<std::size_t> takes;
    MachineStates states;  ///< of the event's role
    NextEvents allowed;
  };

  std::uint64_t start = 0;  ///< the number of the first entry's event
  /// The trace lacks its beginning, so states and channels are inferred from the later events.
  bool is_inferred = false;
  /// These three hold before the first entry.
  Trace in_flight;
  std::vector<MachineStates> states;  ///< by role
  NextEvents allowed;
  std::vector<Entry> entries;
};

/// `start` is the number of the first event of `trace`.
Timeline follow_trace(const Protocol& protocol, const RoleMachines& machines, const Trace& trace,
                      std::uint64_t start);

}  // namespace parley
