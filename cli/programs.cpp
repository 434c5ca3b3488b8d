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

}  // namespace

Implementations programs_for(const Protocol& protocol, const Arguments& arguments, Time time) {
  if (!arguments.programs.empty()) expose_helper_modules();
  Implementations programs;
  std::set<std::string> named;
  for (const std::string& given : arguments.programs) {
    const std::size_t end = end_of_role(protocol, given);
    if (end == std::string::npos) {
      throw Error(Error::Kind::error, "--impl must be ROLE=COMMAND, not " + in_quotes(given));
    }
    const std::string name = given.substr(0, end);
    if (!named.insert(name).second) throw Error(Error::Kind::error, "--impl is given twice for " + in_quotes(name));
    add_implementation(
        programs, protocol, name,
        process_actors(given.substr(end + 1), arguments.reply_timeout.value_or(default_reply_seconds), time));
  }
  return programs;
}

std::string replay_command(const Arguments& arguments) {
  const std::string file = arguments.save.value_or("-");
  std::string command =
      "parley replay " + shell_quoted(file.size() > 1 && file.front() == '-' ? "./" + file : file);
  for (const std::string& given : arguments.programs) command += " --impl " + shell_quoted(given);
  if (arguments.reply_timeout) command += fmt::format(" --reply-timeout {}", *arguments.reply_timeout);
  return command;
}

std::string campaign_command(const Arguments& arguments, std::uint64_t seed) {
  const std::string& file = arguments.protocol_file;
  std::string command =
      fmt::format("parley {} {} --seed {}", arguments.programs.empty() ? "simulate" : "fuzz",
                  shell_quoted(file.size() > 1 && file.front() == '-' ? "./" + file : file), seed);
  if (!arguments.protocol_name.empty()) command += " --protocol " + shell_quoted(arguments.protocol_name);
  for (const auto& [name, value] : arguments.parameters)
    command += " --set " + shell_quoted(fmt::format("{}={}", name, value));
  for (const std::string& path : arguments.import_paths) command += " --import-path " + shell_quoted(path);
  for (const std::string& given : arguments.programs) command += " --impl " + shell_quoted(given);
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
