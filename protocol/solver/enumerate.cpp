#include "protocol/solver/enumerate.hpp"

#include <set>

#include "protocol/solver/accelerate.hpp"

namespace parley {
namespace {

class Enumeration {
 public:
  Enumeration(Logic& logic, const System& system)
      : logic_(logic), system_(system), checks_left_(logic.effort() / 100) {}

  Reach run(std::uint32_t start, std::uint32_t goal) {
    const std::vector<std::vector<std::uint32_t>> leaving = system_.leaving();
    visits_.push_back({start, system_.variables, 0, {}});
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
    constexpr std::size_t most_successors = 64;
    const System::Edge& edge = system_.edges[index];
    const Terms before = visits_[at].values;
    const System::Edge bound{edge.from, edge.to, edge.inputs,
                             logic_.replaced(edge.guard, system_.variables, before).simplify(),
                             logic_.replaced(edge.next, system_.variables, before)};
    for (Terms demands{bound.guard}; !bound.guard.is_false();) {
      if (checks_left_ == 0 || demands.size() > most_successors) return false;
      --checks_left_;
      std::optional<z3::model> model;
      if (const z3::check_result result = logic_.check(logic_.all(demands), &model); !model)
        return result == z3::unsat;
      const Terms after = values_in(*model, bound.next);
      if (!model->eval(logic_.within(edge.inputs + after, INT64_MIN, INT64_MAX), true).is_true()) return false;
      std::vector<unsigned> key{edge.to};
      for (const z3::expr& value : after) key.push_back(value.id());
      if (seen_.insert(key).second)
        visits_.push_back({edge.to, after, at, {index, values_in(*model, edge.inputs), values_in(*model, before)}});
      if (edge.to == goal) break;
      demands.push_back(!leads_to(logic_, bound, after));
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

  Logic& logic_;
  const System& system_;
  std::size_t checks_left_;
  std::vector<Visit> visits_;  // they keep the constants alive, whose ids are in `seen_`
  std::set<std::vector<unsigned>> seen_;
};

}  // namespace

Reach enumerate_states(Logic& logic, const System& system, std::uint32_t start, std::uint32_t goal) {
  return Enumeration(logic, system).run(start, goal);
}

}  // namespace parley
