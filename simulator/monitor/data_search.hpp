#pragma once

#include <unordered_map>

#include "protocol/guard/partial.hpp"
#include "simulator/monitor/cursor.hpp"

namespace parley {

/// The search through a backlog when guards count. A run with concrete values proves that it fits, and a few
/// random walks nearly always find one. Only the solver can prove that there is none.
class DataSearch {
 public:
  explicit DataSearch(const Protocol& protocol);

  /// Throws `Undecided`.
  bool fits(const Matcher& matcher);

 private:
  enum class Walk : std::uint8_t { fits, impossible, lost };

  Walk walk(const Matcher& matcher, std::uint64_t attempt, std::size_t longest_detour);
  RunGraph runs_through(const Matcher& matcher);
  Solution::Answer ask_solver(const Matcher& matcher);

  const Protocol& protocol_;
  PartialStepper stepper_;
  BacklogCursor cursor_;
  std::size_t patience_ = 3'000'000;  // free steps in a row
  Values registers_;
  std::vector<const Transition*> choices_;
  std::unordered_map<std::string, Solution::Answer> answers_;
};

}  // namespace parley
