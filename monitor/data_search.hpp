#pragma once

#include <unordered_map>

#include "monitor/cursor.hpp"
#include "solver/partial_stepper.hpp"

namespace parley {

/// The search through a backlog when guards count. A run with concrete values proves that it fits, and a few
/// random walks nearly always find one. Only the solver can prove that there is none.
class DataSearch {
 public:
  explicit DataSearch(const Protocol& protocol);

  /// Throws `Undecided`.
  bool fits(const Matcher& matcher);

 private:
  enum class WalkEnd : std::uint8_t { fits, impossible, lost };

  /// How many free steps in a row the patient walk may take. Walking through a counting loop beats the solver up to
  /// a million rounds or so. After a walk has failed the solver goes first, and after that has failed too, walking
  /// is all that is left.
  static constexpr std::size_t first_patience = 3'000'000;
  static constexpr std::size_t least_patience = 5'000;
  static constexpr std::size_t most_patience = 30'000'000;

  WalkEnd walk(const Matcher& matcher, std::uint64_t attempt, std::size_t longest_detour);
  RunGraph runs_through(const Matcher& matcher);
  Solution::Answer ask_solver(const Matcher& matcher);

  const Protocol& protocol_;
  PartialStepper stepper_;
  BacklogCursor cursor_;
  std::size_t patience_ = first_patience;
  Values registers_;
  std::vector<const Transition*> choices_;
  std::unordered_map<std::string, Solution::Answer> answers_;
};

}  // namespace parley
