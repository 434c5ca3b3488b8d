#pragma once

#include "cli/arguments.hpp"
#include "runtime/actor.hpp"
#include "runtime/program/process.hpp"

namespace parley::cli {

/// The values of an option that is given as ROLE=`what`. Throws `Error` for a malformed or repeated one.
std::vector<std::pair<std::string, std::string>> by_role_name(const Protocol& protocol,
                                                              const std::vector<std::string>& values,
                                                              std::string_view option, std::string_view what);

/// The programs of `--impl`. Throws `Error` for an unknown or repeated role, or a malformed command.
Implementations programs_for(const Protocol& protocol, const Arguments& arguments, Time time = Time::simulated);
/// The shell command that replays the file of `--save` with the same programs.
std::string replay_command(const Arguments& arguments);
/// The shell command that runs the same campaign again.
std::string campaign_command(const Arguments& arguments, std::uint64_t seed);
/// The same for one of its runs.
std::string single_run_command(Arguments arguments, std::uint64_t seed, const std::string& run_id);

}  // namespace parley::cli
