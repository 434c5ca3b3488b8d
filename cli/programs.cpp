#include "cli/programs.hpp"

#include "base/process/words.hpp"
#include "base/text/wording.hpp"
#include "cli/helper_modules.hpp"
#include "runtime/program/process.hpp"
#include "simulator/campaign.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace parley::cli {
namespace {

/// A role's name may itself hold an equals sign.
std::size_t end_of_role(const Protocol& protocol, const std::string& given) {
  for (std::size_t at = given.find('='); at != std::string::npos; at = given.find('=', at + 1)) {
    if (std::find(protocol.roles.begin(), protocol.roles.end(), given.substr(0, at)) != protocol.roles.end())
      return at;
  }
  return given.find('=');
}

/// Those that say who plays, apart from the wire file.
std::string program_options(const Arguments& arguments) {
  std::string options;
  for (const std::string& given : arguments.programs) options += " --impl " + shell_quoted(given);
  for (const std::string& given : arguments.addresses) options += " --at " + shell_quoted(given);
  for (const std::string& given : arguments.listens) options += " --listen " + shell_quoted(given);
  if (arguments.reset) options += " --reset " + shell_quoted(*arguments.reset);
  return arguments.restart ? options + " --restart" : options;
}

}  // namespace

std::vector<std::pair<std::string, std::string>> by_role_name(const Protocol& protocol,
                                                              const std::vector<std::string>& values,
                                                              std::string_view option, std::string_view what) {
  std::vector<std::pair<std::string, std::string>> pairs;
  std::set<std::string> named;
  for (const std::string& given : values) {
    const std::size_t end = end_of_role(protocol, given);
    if (end == std::string::npos)
      throw Error(Error::Kind::error, fmt::format("{} must be ROLE={}, not {}", option, what, in_quotes(given)));
    const std::string& name = pairs.emplace_back(given.substr(0, end), given.substr(end + 1)).first;
    if (!named.insert(name).second)
      throw Error(Error::Kind::error, fmt::format("{} is given twice for {}", option, in_quotes(name)));
  }
  return pairs;
}

Implementations programs_for(const Protocol& protocol, const Arguments& arguments, Time time) {
  if (!arguments.programs.empty()) expose_helper_modules();
  Implementations programs;
  for (const auto& [name, command] : by_role_name(protocol, arguments.programs, "--impl", "COMMAND"))
    add_implementation(programs, protocol, name,
                       process_actors(command, arguments.reply_timeout.value_or(default_reply_seconds), time));
  return programs;
}

std::string replay_command(const Arguments& arguments) {
  const std::string file = arguments.save.value_or("-");
  std::string command =
      "parley replay " + shell_quoted(file.size() > 1 && file.front() == '-' ? "./" + file : file);
  command += program_options(arguments);
  if (arguments.reply_timeout) command += fmt::format(" --reply-timeout {}", *arguments.reply_timeout);
  return command;
}

std::string campaign_command(const Arguments& arguments, std::uint64_t seed) {
  const std::string& file = arguments.protocol_file;
  std::string command = fmt::format(
      "parley {} {} --seed {}", arguments.programs.empty() && !arguments.wire_file ? "simulate" : "fuzz",
      shell_quoted(file.size() > 1 && file.front() == '-' ? "./" + file : file), seed);
  if (!arguments.protocol_name.empty()) command += " --protocol " + shell_quoted(arguments.protocol_name);
  for (const auto& [name, value] : arguments.parameters)
    command += " --set " + shell_quoted(fmt::format("{}={}", name, value));
  for (const std::string& path : arguments.import_paths) command += " --import-path " + shell_quoted(path);
  command += program_options(arguments);
  if (arguments.wire_file) command += " --wire " + shell_quoted(*arguments.wire_file);
  if (arguments.network) command += " --network " + *arguments.network;
  if (arguments.arrivals) command += " --arrivals";
  if (arguments.runs) command += fmt::format(" --runs {}", *arguments.runs);
  if (arguments.shard) command += fmt::format(" --shard {}/{}", arguments.shard->index + 1, arguments.shard->count);
  if (arguments.max_steps) command += fmt::format(" --max-steps {}", *arguments.max_steps);
  if (arguments.strategy != 0) command += " --strategy " + strategy_names()[arguments.strategy];
  if (arguments.values) command += " --values " + *arguments.values;
  if (arguments.time) command += fmt::format(" --time {}", *arguments.time);
  if (arguments.only_run) command += " --only-run " + shell_quoted(*arguments.only_run);
  if (arguments.shrink_time) command += fmt::format(" --shrink-time {}", *arguments.shrink_time);
  if (arguments.reply_timeout) command += fmt::format(" --reply-timeout {}", *arguments.reply_timeout);
  return command;
}

std::string single_run_command(Arguments arguments, std::uint64_t seed, const std::string& run_id) {
  arguments.runs.reset();
  arguments.time.reset();
  arguments.shard.reset();
  arguments.only_run = run_id;
  return campaign_command(arguments, seed);
}

}  // namespace parley::cli
