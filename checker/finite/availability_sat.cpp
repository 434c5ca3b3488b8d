#include "base/components.hpp"
#include "checker/finite/availability.hpp"

#include <cadical.hpp>

#include <algorithm>
#include <cassert>
#include <map>

namespace parley {
namespace {

class StopAtDeadline final : public CaDiCaL::Terminator {
 public:
  explicit StopAtDeadline(const Deadline& deadline) : deadline_(deadline) {}
  bool terminate() override { return deadline_.passed(); }

 private:
  Deadline deadline_;
};

/// Availability is NP-complete in the number of roles, so this is a reduction to SAT, in which a model is a walk.
///
/// One variable per transition says that the walk takes it. Dropping a cycle from a walk only unblocks roles,
/// so simple paths suffice, and those pass the components of the graph in order. Hence one literal per role,
/// renewed at each step that could block it, says whether it is blocked so far; only the inside of a cyclic
/// component needs a literal per state. Blocking is forced and never forbidden, except for the sender. So where the
/// sender has lanes, it may find a walk that is none.
class Encoding {
 public:
  Encoding(const Protocol& protocol, const AvailabilityQuery& query)
      : protocol_(protocol), query_(query), taken_(protocol.transitions.size()), visited_(protocol.states.size()) {
    solver_.set("quiet", 1);
    solver_.set("phase", 0);
    solver_.set("factor", 0);  // with it, CaDiCaL 3 wants variables declared; older ones ignore the name
    always_ = fresh();
    clause({always_});
    blocked_.assign(protocol.roles.size(), -always_);
    blocked_[query.waiting] = always_;
    if (query.also_blocked != no_role) blocked_[query.also_blocked] = always_;
    if (query.sender != no_role) clause({-blocked_[query.sender]});
    encode_graph();
    // The walk ends with its goal, so who is blocked after all components was blocked before that.
    for (const Transition* goal : goals_) clause({-taken_[goal->id], -blocked_[lanes_of(*goal).cause]});
  }

  Availability solve(const Deadline& deadline) {
    constexpr int satisfiable = 10;
    constexpr int unsatisfiable = 20;
    StopAtDeadline stop(deadline);
    solver_.connect_terminator(&stop);
    const int answer = solver_.solve();
    solver_.disconnect_terminator();
    if (answer != satisfiable)
      return {answer == unsatisfiable ? Availability::Answer::no : Availability::Answer::gave_up, {}};
    Availability found{Availability::Answer::yes, {}};
    for (StateId state = query_.from;;) {
      const std::span<const Transition> leaving = protocol_.leaving(state);
      const auto step = std::find_if(leaving.begin(), leaving.end(), [&](const Transition& each) {
        return taken_[each.id] != 0 && solver_.val(taken_[each.id]) > 0;
      });
      assert(step != leaving.end() && "a visited state is left");
      found.walk.push_back(step->id);
      if (query_.is_goal(*step)) return found;
      state = step->to;
    }
  }

 private:
  [[nodiscard]] bool ends_walk(const Transition& step) const {
    return protocol_.network.ends_walk(step, query_.sender, query_.receiver);
  }

  int fresh() { return ++variables_; }
  void clause(std::initializer_list<int> literals) {
    assert(std::ranges::count(literals, 0) == 0 && "0 would end the clause");
    for (const int literal : literals) solver_.add(literal);
    solver_.add(0);
  }

  void encode_graph() {
    Adjacency forward(protocol_.states.size());
    for (const Transition& step : protocol_.transitions) {
      if (!ends_walk(step)) forward[step.from].push_back(step.to);
    }
    const std::vector<bool> reached = reachable_from(forward, {query_.from});
    const Components components = find_components(forward);
    std::vector<std::vector<StateId>> members(components.count);
    for (StateId state = 0; state < reached.size(); ++state) {
      if (!reached[state]) continue;
      members[components.of[state]].push_back(state);
      visited_[state] = state == query_.from ? always_ : fresh();
    }
    for (auto component = members.rbegin(); component != members.rend(); ++component) {
      for (const StateId state : *component) encode_choice(state);
      if (component->size() > 1) encode_cycles(*component, components);
      for (const StateId state : *component) {
        for (const Transition& step : protocol_.leaving(state)) {
          if (taken_[step.id] == 0 || query_.is_goal(step) || components.of[step.to] == components.of[state])
            continue;
          block_after(step);
        }
      }
    }
  }

  /// A visited state is left by some transition, and one that is taken visits both its ends, unless it is the goal.
  void encode_choice(StateId state) {
    std::vector<int> ways{-visited_[state]};
    for (const Transition& step : protocol_.leaving(state)) {
      if (!query_.is_goal(step) && (ends_walk(step) || step.to == state)) continue;
      ways.push_back(taken_[step.id] = fresh());
      clause({-ways.back(), visited_[state]});
      if (query_.is_goal(step)) goals_.push_back(&step);
      if (query_.is_goal(step)) continue;
      clause({-ways.back(), visited_[step.to]});
      entries_[step.to].push_back(ways.back());
    }
    for (const int literal : ways) solver_.add(literal);
    solver_.add(0);
  }

  /// A literal that is true if `role` was blocked before, and that later clauses may force too.
  int renewed(RoleId role) {
    if (role == query_.sender || blocked_[role] == always_) return blocked_[role];
    const int literal = fresh();
    clause({-blocked_[role], literal});
    return literal;
  }

  void block_after(const Transition& step) {
    const auto [cause, effect] = protocol_.network.blocking(step);
    if (blocked_[cause] == -always_) return;
    blocked_[effect] = renewed(effect);
    clause({-taken_[step.id], -blocked_[cause], blocked_[effect]});
  }

  /// No state is entered twice, so the walk cannot end in a loop. This is the sequential at-most-one encoding.
  void enter_at_most_once(StateId state) {
    int entered = state == query_.from ? always_ : -always_;
    for (const int entry : entries_[state]) {
      const int so_far = fresh();
      clause({-entered, -entry});
      clause({-entered, so_far});
      clause({-entry, so_far});
      entered = so_far;
    }
  }

  /// Inside a component the order of the steps is not known, so a role that one of them can block gets a literal
  /// for each state, which the taken steps carry along.
  void encode_cycles(const std::vector<StateId>& states, const Components& components) {
    std::vector<const Transition*> inside;
    std::map<RoleId, std::map<StateId, int>> blocked_at;
    for (const StateId state : states) {
      enter_at_most_once(state);
      for (const Transition& step : protocol_.leaving(state)) {
        if (taken_[step.id] == 0 || query_.is_goal(step) || components.of[step.to] != components.of[state])
          continue;
        inside.push_back(&step);
        blocked_at[protocol_.network.blocking(step).effect];
      }
    }
    for (auto& [role, literals] : blocked_at) {
      for (const StateId state : states) literals[state] = renewed(role);
      for (const Transition* step : inside) clause({-taken_[step->id], -literals[step->from], literals[step->to]});
    }
    for (const Transition* step : inside) {
      const auto [cause, effect] = protocol_.network.blocking(*step);
      const auto by_state = blocked_at.find(cause);
      clause({-taken_[step->id], -(by_state == blocked_at.end() ? blocked_[cause] : by_state->second[step->from]),
              blocked_at[effect][step->to]});
    }
    for (const auto& [role, literals] : blocked_at) {
      blocked_[role] = renewed(role);
      for (const auto& [state, literal] : literals) clause({-literal, blocked_[role]});
    }
  }

  const Protocol& protocol_;
  const AvailabilityQuery& query_;
  CaDiCaL::Solver solver_;
  int variables_ = 0;
  int always_ = 0;
  std::vector<int> taken_;    // by transition; 0 if no walk takes it
  std::vector<int> visited_;  // by state
  std::vector<int> blocked_;  // by role, after the components that are encoded so far
  std::map<StateId, std::vector<int>> entries_;
  std::vector<const Transition*> goals_;
};

}  // namespace

Availability solve_availability(const Protocol& protocol, const AvailabilityQuery& query,
                                const Deadline& deadline) {
  return Encoding(protocol, query).solve(deadline);
}

}  // namespace parley
