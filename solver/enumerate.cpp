#include "solver/enumerate.hpp"

#include <algorithm>
#include <set>

#include "solver/accelerate.hpp"

// Explicit-state model checking: a breadth-first search over nodes with concrete values. The solver lists the
// successors over an edge, one model at a time, each ruled out for the next check by a blocking clause.

namespace parley {
namespace {

/// Checks on concrete values are cheap, so the whole search gets one for this much of a single check's effort.
constexpr std::size_t effort_per_check = 100;
/// An edge with more successors than this probably has an unbounded input.
constexpr std::size_t most_successors = 64;

class Enumeration {
 public:
  Enumeration(SmtContext& smt, const System& system)
      : smt_(smt), system_(system), checks_left_(smt.effort() / effort_per_check) {}

  Reach run(std::uint32_t start, std::uint32_t goal) {
    const std::vector<std::vector<std::uint32_t>> leaving = system_.leaving();
    visits_.push_back({.node = start, .values = system_.variables});
    for (std::size_t at = 0; at < visits_.size(); ++at) {
      for (const std::uint32_t index : leaving[visits_[at].node]) {
        if (!add_successors(at, index, goal)) return {};
        if (visits_.back().node == goal) return path_to_last();
      }
    }
    return {Reach::Answer::no, {}};
  }

 private:
  struct Visit {
    std::uint32_t node;
    Terms values;
    std::size_t parent;
    Reach::Hop via;
  };

  /// False if they are too many, or the solver cannot tell.
  bool add_successors(std::size_t at, std::uint32_t index, std::uint32_t goal) {
    const System::Edge& edge = system_.edges[index];
    const Terms before = visits_[at].values;
    const System::Edge bound{.from = edge.from,
                             .to = edge.to,
                             .inputs = edge.inputs,
                             .guard = smt_.replaced(edge.guard, system_.variables, before).simplify(),
                             .next = smt_.replaced(edge.next, system_.variables, before)};
    for (Terms demands{bound.guard}; !bound.guard.is_false();) {
      if (checks_left_ == 0 || demands.size() > most_successors) return false;
      --checks_left_;
      std::optional<z3::model> model;
      if (const z3::check_result result = smt_.check(smt_.all(demands), &model); !model) return result == z3::unsat;
      const Terms after = values_in(*model, bound.next);
      if (!is_true_in(*model, smt_.within(edge.inputs + after, INT64_MIN, INT64_MAX))) return false;
      std::vector<unsigned> key{edge.to};
      for (const z3::expr& value : after) key.push_back(value.id());
      if (seen_.insert(key).second)
        visits_.push_back(
            {.node = edge.to,
             .values = after,
             .parent = at,
             .via = {
                 .edge = index, .inputs = values_in(*model, edge.inputs), .before = values_in(*model, before)}});
      if (edge.to == goal) break;
      demands.push_back(!leads_to(smt_, bound, after));
    }
    return true;
  }

  [[nodiscard]] Reach path_to_last() const {
    Reach found{Reach::Answer::yes, {}};
    for (std::size_t at = visits_.size() - 1; at != 0; at = visits_[at].parent)
      found.path.push_back(visits_[at].via);
    std::reverse(found.path.begin(), found.path.end());
    return found;
  }

  SmtContext& smt_;
  const System& system_;
  std::size_t checks_left_;
  std::vector<Visit> visits_;  // they keep the constants alive, whose ids are in `seen_`
  std::set<std::vector<unsigned>> seen_;
};

}  // namespace

Reach enumerate_states(SmtContext& smt, const System& system, std::uint32_t start, std::uint32_t goal) {
  return Enumeration(smt, system).run(start, goal);
}

}  // namespace parley
