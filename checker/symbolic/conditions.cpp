#include "checker/symbolic/conditions.hpp"

#include <deque>

#include "checker/finite/availability.hpp"
#include "checker/symbolic/can_send.hpp"
#include "checker/witness.hpp"
#include "protocol/support/components.hpp"
#include "protocol/support/sorted.hpp"

namespace parley {
namespace {

class ViolationSearch {
 public:
  ViolationSearch(Logic& logic, const Protocol& protocol, Product& product, RoleId role)
      : logic_(logic), protocol_(protocol), product_(product), role_(role), system_(product.system()) {}

  Finding<Violation> run(Condition condition) {
    if (condition == Condition::send_coherence)
      add_missing_sends();
    else
      add_rivals_of_receives(condition);
    const Reach found = reach(logic_, system_, Product::start, Product::goal);
    if (found.answer == Reach::Answer::no && !complete_) return {{}, "too many sets of roles can be blocked"};
    if (found.answer != Reach::Answer::yes) return Finding<Violation>::without_fault(found.answer);
    if (condition == Condition::send_coherence && !is_really_missing(found.path.back())) {
      return {{}, "the solver could not tell whether a loop that the role does not see comes to an end"};
    }
    return {violation_on(found.path, condition), {}};
  }

 private:
  /// What an added edge stands for. A payload opens its inputs, except that of `act`, which starts at `act_inputs`.
  struct Extra {
    TransitionId due = no_transition;
    TransitionId walked = no_transition;
    TransitionId act = no_transition;
    std::size_t act_inputs = 0;
    StateId state = 0;
  };
  /// The second copy walks on while the first waits to receive `act`.
  struct WalkPoint {
    TransitionId act;
    StateId state;
    std::vector<RoleId> blocked;
    auto operator<=>(const WalkPoint&) const = default;
  };

  void add_edge(System::Edge edge, Extra extra) {
    if (logic_.check(edge.guard) == z3::unsat) return;
    system_.edges.push_back(std::move(edge));
    extras_.push_back(extra);
  }

  SymbolicStep second_step(const Transition& transition) {
    return symbolic_step(logic_, protocol_, transition, product_.registers(true),
                         fresh_payload(logic_, protocol_, transition.signature));
  }

  /// A well-formed state with only unseen steps takes one, and what cannot be sent from it cannot be sent
  /// afterwards. So a counterexample can be moved on to a state that is final, has a step of the role's own,
  /// or lies on an unseen cycle that may not end.
  [[nodiscard]] std::vector<bool> states_worth_a_look() const {
    Adjacency unseen(protocol_.states.size());
    for (const Transition& transition : protocol_.transitions) {
      if (!transition.involves(role_)) unseen[transition.from].push_back(transition.to);
    }
    const Components components = find_components(unseen);
    std::vector<bool> worth;
    for (StateId state = 0; state < protocol_.states.size(); ++state) worth.push_back(!is_passed_unseen(state));
    for (const Transition& transition : protocol_.transitions) {
      if (components.of[transition.from] == components.of[transition.to]) worth[transition.from] = true;
    }
    return worth;
  }

  [[nodiscard]] bool is_passed_unseen(StateId state) const {
    return !protocol_.states[state].final && !protocol_.can_act(role_, state);
  }

  void add_missing_sends() {
    const std::vector<bool> worth = states_worth_a_look();
    std::map<ActionId, std::vector<std::pair<const Product::Pair*, const Transition*>>> by_action;
    for (const Product::Pair& pair : product_.pairs()) {
      for (const Transition& send : protocol_.leaving(pair.first)) {
        if (send.sender == role_ && worth[pair.second]) by_action[send.action].emplace_back(&pair, &send);
      }
    }
    for (const auto& [action, cases] : by_action) {
      const Transition& any = *cases.front().second;
      std::vector<StateId> from;
      for (const auto& [pair, send] : cases) from.push_back(pair->second);
      const CanSend& can_send = can_send_
                                    .try_emplace(action, logic_, protocol_, any, product_.registers(true),
                                                 product_.payload(any.signature), from)
                                    .first->second;
      for (const auto& [pair, send] : cases) {
        if (can_send.is_left(pair->second) && is_passed_unseen(pair->second)) continue;
        const SymbolicStep& step = product_.step(*send, false);
        add_edge({pair->node, Product::goal, step.inputs, pair->facts && step.guard && !can_send.at(pair->second),
                  system_.variables},
                 {no_transition, no_transition, send->id, 0, pair->second});
      }
    }
  }

  bool is_really_missing(const Reach::Hop& last) {
    const Extra& extra = extras_[last.edge - product_.labels().size()];
    const Transition& send = protocol_.transitions[extra.act];
    CanSend& can_send = can_send_.at(send.action);
    return can_send.is_exact() ||
           can_send.never(extra.state, {last.before.begin() + std::ssize(protocol_.registers), last.before.end()},
                          {last.inputs.begin(), last.inputs.begin() + std::ssize(send.payload_names)});
  }

  void add_rivals_of_receives(Condition condition) {
    for (const Product::Pair& pair : product_.pairs()) {
      for (const Transition& due : protocol_.leaving(pair.second)) {
        if (due.receiver != role_) continue;
        for (const Transition& act : protocol_.leaving(pair.first)) {
          const bool mixed = condition == Condition::no_mixed_choice;
          if (mixed ? act.sender != role_
                    : (act.receiver != role_ || act.sender == due.sender || !may_overtake(act, due)))
            continue;
          const SymbolicStep step = second_step(due);
          const SymbolicStep& own = product_.step(act, false);
          // For a receive this only shows that some such message exists: the walk's last step fixes it.
          add_edge(
              {pair.node, mixed ? Product::goal : walk_node({act.id, due.to, {role_}}), step.inputs + own.inputs,
               pair.facts && step.guard && own.guard, product_.registers(false) + step.next},
              {due.id, no_transition, mixed ? act.id : no_transition, step.inputs.size()});
        }
      }
    }
    for (; !unwalked_.empty(); unwalked_.pop_front()) walk_on(unwalked_.front());
  }

  [[nodiscard]] bool may_overtake(const Transition& act, const Transition& due) const {
    constexpr std::size_t work = 200'000;
    const AvailabilityQuery query{due.to, act.sender, role_, {act.signature}};
    const Availability::Answer quick = walk_availability(protocol_, query, work).answer;
    return (quick != Availability::Answer::gave_up
                ? quick
                : solve_availability(protocol_, query, Deadline::never()).answer) != Availability::Answer::no;
  }

  std::uint32_t walk_node(const WalkPoint& point) {
    constexpr std::size_t most_points = 20'000;
    const auto [entry, is_new] = walk_nodes_.try_emplace(point, system_.nodes);
    if (is_new) {
      system_.add_node();
      complete_ = complete_ && walk_nodes_.size() <= most_points;
      if (complete_) unwalked_.push_back(point);
    }
    return entry->second;
  }

  void walk_on(const WalkPoint& point) {
    const Transition& act = protocol_.transitions[point.act];
    const std::uint32_t from = walk_node(point);
    for (const Transition& transition : protocol_.leaving(point.state)) {
      const SymbolicStep step = second_step(transition);
      if (transition.sender == act.sender && transition.receiver == role_) {
        if (transition.signature != act.signature) continue;
        const auto payload_size = std::ssize(act.payload_names);
        const SymbolicStep own = symbolic_step(logic_, protocol_, act, product_.registers(false),
                                               {step.inputs.begin(), step.inputs.begin() + payload_size});
        add_edge({from, Product::goal, step.inputs + Terms(own.inputs.begin() + payload_size, own.inputs.end()),
                  step.guard && own.guard, system_.variables},
                 {no_transition, transition.id, act.id});
        continue;
      }
      WalkPoint next{point.act, transition.to, point.blocked};
      if (contains(point.blocked, transition.sender)) next.blocked.push_back(transition.receiver);
      sort_unique(next.blocked);
      if (contains(next.blocked, act.sender)) continue;
      add_edge({from, walk_node(next), step.inputs, step.guard, product_.registers(false) + step.next},
               {no_transition, transition.id});
    }
  }

  [[nodiscard]] Violation violation_on(const std::vector<Reach::Hop>& path, Condition condition) const {
    Violation violation;
    violation.condition = condition;
    violation.role = role_;
    Path walk;
    for (const Reach::Hop& hop : path) {
      const auto step = [&](TransitionId id, std::size_t first_input = 0) {
        return step_with_values(logic_, protocol_, id, std::span(hop.inputs).subspan(first_input));
      };
      if (hop.edge < product_.labels().size()) {
        const Product::Label& label = product_.labels()[hop.edge];
        if (label.first != no_transition) violation.assumed.push_back(step(label.first));
        if (label.second != no_transition) violation.actual.push_back(step(label.second));
        continue;
      }
      const Extra& extra = extras_[hop.edge - product_.labels().size()];
      if (extra.due != no_transition) violation.due = step(extra.due);
      if (extra.walked != no_transition) walk.push_back(step(extra.walked));
      if (extra.act != no_transition) violation.act = step(extra.act, extra.act_inputs);
    }
    add_trace(protocol_, violation, walk);
    return violation;
  }

  Logic& logic_;
  const Protocol& protocol_;
  Product& product_;
  RoleId role_;
  System system_;
  std::vector<Extra> extras_;  // for the edges after the product's
  std::map<ActionId, CanSend> can_send_;
  std::map<WalkPoint, std::uint32_t> walk_nodes_;
  std::deque<WalkPoint> unwalked_;
  bool complete_ = true;
};

}  // namespace

Finding<Violation> find_violation(Logic& logic, const Protocol& protocol, Product& product, RoleId role,
                                  Condition condition) {
  return ViolationSearch(logic, protocol, product, role).run(condition);
}

}  // namespace parley
