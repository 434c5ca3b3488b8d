#pragma once

#include "base/deadline.hpp"
#include "simulator/simulation.hpp"

namespace parley {

/// A failure with the decisions that lead to it.
struct Counterexample {
  RunResult failure;
  Schedule schedule;
};

/// Both fail, with the same kind, blamed on the same role.
bool is_same_failure(const RunResult& a, const RunResult& b);
/// Fewer events, or as many with smaller values. The order is well-founded.
bool is_simpler(const Schedule& a, const Schedule& b);

/// The ways to make a schedule simpler by one edit, the boldest first. Each is made only when asked for.
class ScheduleEdits {
 public:
  explicit ScheduleEdits(Schedule schedule);
  [[nodiscard]] std::size_t size() const { return edits_.size(); }
  [[nodiscard]] Schedule operator[](std::size_t index) const;

 private:
  struct Edit {
    enum class Kind : std::uint8_t { remove, remove_role, set_value, set_branch };
    Kind kind;
    std::size_t at;
    std::size_t extent;  // a count, an item of the payload, or a branch
    Value value;
  };
  void add_smaller_values(std::size_t at, std::size_t item, const Value& value);

  Schedule schedule_;
  std::vector<Edit> edits_;
};

/// What `candidate` leads to, if that is the same failure as `original` and simpler.
std::optional<Counterexample> try_simpler(Simulation& simulation, const Counterexample& original,
                                          const Schedule& candidate);

/// Shrinks schedule, choices and values together, until nothing helps or the time is up.
Counterexample shrink(Simulation& simulation, Counterexample found, const Deadline& deadline);

/// Runs a failure again with fresh actors, and shrinks it. One that does not repeat becomes `nondeterministic`.
Counterexample confirm_and_shrink(const Protocol& protocol, const Implementations& implementations,
                                  Counterexample found, double seconds);

}  // namespace parley
