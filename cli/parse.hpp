#pragma once

#include "cli/commands.hpp"

namespace parley::cli {

struct CommandLine {
  const Command* command = nullptr;  ///< null if the call asks for the help or the version
  Arguments arguments;
  Report answer;  ///< the help or the version
};

/// `words` are those after the program's name. Throws `Error` for a call that cannot be used.
CommandLine parse(const std::vector<std::string>& words);

}  // namespace parley::cli
