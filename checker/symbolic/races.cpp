// From each step to the role, the protocol walks on with a node for each state and blocked set. The next step to
// the role ends the walk, and leads to the goal if its sender is not blocked.
#include "checker/finite/availability.hpp"
#include "checker/finite/finite.hpp"
#include "checker/symbolic/conditions.hpp"
#include "checker/symbolic/run_system.hpp"
#include "checker/witness.hpp"

#include <deque>
#include <map>

namespace parley {
namespace {

class RaceSearch {
 public:
  RaceSearch(SmtContext& smt, const Protocol& protocol, RoleId role)
      : smt_(smt), protocol_(protocol), role_(role), system_(smt, protocol), first_added_(system_.edges.size()) {}

  SearchResult<Violation> run() {
    for (const Transition& due : protocol_.transitions) {
      // Without guards more is available, and that spares most walks.
      if (due.receiver != role_ ||
          find_availability(protocol_, AvailabilityQuery::of_race(due), FiniteTuning().walk_work, Deadline::never())
                  .answer == Availability::Answer::no)
        continue;
      BlockedRoles blocked(protocol_, role_);
      blocked.add(due.sender);
      add_edge(due, due.from, node_of({due.to, blocked}));
    }
    if (added_.empty()) return {};
    for (; !unwalked_.empty() && nodes_.size() <= most_walk_points; unwalked_.pop_front())
      walk_on(unwalked_.front());
    const Reach found = reach(smt_, system_, system_.start, system_.goal);
    if (found.answer == Reach::Answer::no && !unwalked_.empty())
      return {.obstacle = Obstacle::too_many_blocked_sets};
    if (found.answer != Reach::Answer::yes) return SearchResult<Violation>::without_fault(found.answer);
    return {race_on(found.path), {}};
  }

 private:
  using Point = std::pair<StateId, BlockedRoles>;

  std::uint32_t node_of(const Point& point) {
    const auto [entry, is_new] = nodes_.try_emplace(point, system_.nodes);
    if (!is_new) return entry->second;
    unwalked_.push_back(point);
    return system_.add_node();
  }

  void add_edge(const Transition& step, std::uint32_t from, std::uint32_t to) {
    const SymbolicStep taken =
        symbolic_step(smt_, protocol_, step, system_.variables, fresh_payload(smt_, protocol_, step.signature));
    system_.edges.push_back(
        {.from = from, .to = to, .inputs = taken.inputs, .guard = taken.guard, .next = taken.next});
    added_.push_back(step.id);
  }

  void walk_on(const Point& point) {
    for (const Transition& step : protocol_.leaving(point.first)) {
      Point next{step.to, point.second};
      next.second.pass(protocol_.network, step);
      if (step.receiver != role_)
        add_edge(step, nodes_.at(point), node_of(next));
      else if (!point.second.contains(step.sender))
        add_edge(step, nodes_.at(point), system_.goal);
    }
  }

  [[nodiscard]] Violation race_on(const std::vector<Reach::Hop>& path) const {
    Violation race{.condition = Condition::mailbox_race, .role = role_};
    Path walk;
    for (const Reach::Hop& hop : path) {
      if (hop.edge < protocol_.transitions.size())
        race.actual.push_back(step_with_values(smt_, protocol_, hop.edge, hop.inputs));
      if (hop.edge >= first_added_)
        walk.push_back(step_with_values(smt_, protocol_, added_[hop.edge - first_added_], hop.inputs));
    }
    race.due = walk.front();
    race.act = walk.back();
    add_trace(protocol_, race, {walk.begin() + 1, walk.end()});
    return race;
  }

  SmtContext& smt_;
  const Protocol& protocol_;
  RoleId role_;
  RunSystem system_;
  std::size_t first_added_;
  std::vector<TransitionId> added_;  // by edge, from `first_added_` on
  std::map<Point, std::uint32_t> nodes_;
  std::deque<Point> unwalked_;
};

}  // namespace

SearchResult<Violation> find_race(SmtContext& smt, const Protocol& protocol, RoleId role) {
  return RaceSearch(smt, protocol, role).run();
}

}  // namespace parley
