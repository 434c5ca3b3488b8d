#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cli/invocation.hpp"

namespace parley::cli {

inline constexpr std::uint64_t default_exhaustive_runs = 1'000'000;

/// A flag, an option with a value, or an operand.
struct Option {
  std::string name;   ///< "--seed"; an operand's is in capitals
  std::string value;  ///< "N"; empty for a flag or an operand
  std::string help;
  /// Checks one value and stores it. Throws `std::invalid_argument`, which says what the value must be.
  std::function<void(Arguments&, const std::string&)> store;
  bool repeats = false;
  std::vector<std::string> choices;  ///< if not empty, the only values

  [[nodiscard]] bool is_operand() const { return name.front() != '-'; }
  [[nodiscard]] bool is_flag() const { return !is_operand() && value.empty(); }
};

struct Command {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Option> options;
  Report (*run)(Invocation&);
};

/// The one table from which the parser and the help are made.
const std::vector<Command>& commands();

Report check(Invocation& invocation);
Report repair(Invocation& invocation);
Report synth(Invocation& invocation);
Report run(Invocation& invocation);
Report demo(Invocation& invocation);
Report simulate(Invocation& invocation);
Report fuzz(Invocation& invocation);
Report replay(Invocation& invocation);
Report monitor(Invocation& invocation);
Report node(Invocation& invocation);
Report wire(Invocation& invocation);

}  // namespace parley::cli
