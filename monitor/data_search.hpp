#pragma once

#include "base/random.hpp"
#include "monitor/free_loops.hpp"
#include "monitor/hidden_values.hpp"
#include "protocol/outcome.hpp"
#include "protocol/unfolding/run_cursor.hpp"
#include "solver/partial_stepper.hpp"
#include "solver/queries.hpp"

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

namespace parley {

/// Other values for its payload could lead to other registers, or to another fate for its assertions.
bool payload_matters(const Transition& step);

/// The search through a backlog when guards count. A run with concrete values proves that it fits, and a few
/// random walks nearly always find one. Only the solver can prove that there is none.
class DataSearch {
 public:
  explicit DataSearch(const Protocol& protocol);

  enum class Assertions : std::uint8_t { checked, ignored };

  /// `registers` are those at the cursor's first point. Throws `Undecided`, or `RunStopped` for an assertion that
  /// fails in every run that has the backlog.
  bool fits(RunCursor& cursor, const Values& registers, std::size_t backlog);
  /// If assertions are checked, the run must keep them.
  bool has_run(RunCursor& cursor, const Values& registers, std::size_t backlog, Assertions assertions);
  [[nodiscard]] PartialStepper& stepper() { return stepper_; }
  /// If the cursor has only one way to go, and a guard bars it, the registers there. They last until the next call.
  const Values* dead_end(RunCursor& cursor, const Values& registers);

 private:
  enum class WalkEnd : std::uint8_t { fits, impossible, lost };

  /// How many free steps in a row the patient walk may take. Walking through a loop that has no closed form beats
  /// the solver up to a million rounds or so. After a walk has failed the solver goes first, and after that has
  /// failed too, walking is all that is left.
  static constexpr std::size_t first_patience = 3'000'000;
  static constexpr std::size_t least_patience = 5'000;
  static constexpr std::size_t most_patience = 30'000'000;

  WalkEnd walk(RunCursor& cursor, const Values& registers, std::uint64_t attempt, std::size_t longest_detour,
               Assertions assertions);
  /// One of `ways_`.
  [[nodiscard]] RunCursor::Way pick_way(std::uint64_t attempt, Random& random) const;
  /// Fills `ways_` with the steps that the guards allow. True if the branch may also be left unfinished.
  bool find_ways(const RunCursor& cursor);
  Solution::Answer ask_solver(RunCursor& cursor, const Values& registers, Assertions assertions);

  const Protocol& protocol_;
  PartialStepper stepper_;
  std::size_t patience_ = first_patience;
  Values registers_;
  HiddenValues hidden_;
  FreeLoops loops_;
  std::vector<RunCursor::Way> all_ways_;
  std::optional<Outcome> broken_;  // the first assertion that the last walk ignored, if that walk fits
  std::vector<RunCursor::Way> ways_;
  std::unordered_map<std::string, Solution::Answer> answers_;
};

}  // namespace parley
