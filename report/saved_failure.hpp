#pragma once

#include "protocol/run_result.hpp"
#include "simulator/schedule.hpp"

namespace parley {

/// The file of `--save`. It holds the protocol's source and names roles, but never a command or an address.
struct SavedFailure {
  Protocol protocol;
  Schedule schedule;
  std::vector<RoleId> programs;  ///< the roles that were not played by their canonical machines
  std::optional<Source> wire;    ///< that those programs spoke
  std::uint64_t max_steps = 0;
  Ending ending = Ending::violation;
  RoleId role = no_role;
  bool came_back = true;  ///< false if its repeats on a wire all passed
};

std::string saved_failure_text(const Protocol& protocol, const Schedule& schedule, const RunResult& failure,
                               const std::vector<RoleId>& programs, std::uint64_t max_steps,
                               const Source* wire = nullptr);
/// Throws `Error`.
SavedFailure read_saved_failure(const Source& source);

}  // namespace parley
