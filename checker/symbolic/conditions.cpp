#include "checker/symbolic/conditions.hpp"

#include "checker/blocked_roles.hpp"
#include "checker/finite/availability.hpp"
#include "checker/finite/finite.hpp"
#include "checker/shape.hpp"
#include "checker/symbolic/can_send.hpp"
#include "checker/witness.hpp"
#include "protocol/unseen_steps.hpp"
#include "protocol/value_access.hpp"

#include <cassert>
#include <deque>
#include <tuple>

// The paper's symbolic conditions, each reduced to reachability of the product's goal. The first copy is where the
// role believes itself to be, and offers the step `act`; the second is where it really is. From a pair of them,
// these edges lead to the goal:
//
//     Send Coherence     `act` is a send, and `CanSend` does not hold of its message in the second copy
//     No Mixed Choice    `act` is a send, and the second copy has a receive that is `due`
//     Receive Coherence  `act` is a receive, and the second copy takes a `due` one from another sender. It then
//                        walks on, with a node for each state and blocked set, until it sends the message of `act`
//                        (the paper's Symbolic Availability)
//
// Without order in a channel, `due` may have the same sender, and even differ from `act` only in its values. Those
// are then carried along the walk in further variables.

namespace parley {
namespace {

using Copy = Product::Copy;

class ViolationSearch {
 public:
  /// Where a missing send is looked for, if an unseen loop is known to end.
  enum class Look : std::uint8_t { past_the_loop, in_the_loop_too };

  ViolationSearch(SmtContext& smt, const Protocol& protocol, Product& product, RoleId role, Look look)
      : smt_(smt), protocol_(protocol), product_(product), role_(role), look_(look), system_(product.system()) {}

  [[nodiscard]] bool has_passed_a_loop() const { return has_passed_a_loop_; }

  SearchResult<Violation> run(Condition condition) {
    if (condition == Condition::send_coherence)
      add_missing_sends();
    else
      add_rivals_of_receives(condition);
    const Reach found = reach(smt_, system_, Product::start, Product::goal);
    if (found.answer == Reach::Answer::no && !complete_) return {.obstacle = Obstacle::too_many_blocked_sets};
    if (found.answer != Reach::Answer::yes) return SearchResult<Violation>::without_fault(found.answer);
    if (condition == Condition::send_coherence && !is_really_missing(found.path.back())) {
      return {.obstacle = Obstacle::unseen_loop_may_not_end};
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
    StateId state = 0;  // of the second copy, where a send is missing
  };
  /// The second copy walks on while the first waits to receive `act`.
  struct WalkPoint {
    TransitionId act;
    StateId state;
    BlockedRoles blocked;
    bool must_differ = false;  // from the carried payload
    bool operator<(const WalkPoint& other) const {
      return std::tie(act, state, blocked, must_differ) <
             std::tie(other.act, other.state, other.blocked, other.must_differ);
    }
  };

  void add_edge(System::Edge edge, Extra extra) {
    if (smt_.check(edge.guard) == z3::unsat) return;
    edge.next.insert(edge.next.end(), system_.variables.begin() + std::ssize(edge.next), system_.variables.end());
    system_.edges.push_back(std::move(edge));
    extras_.push_back(extra);
    assert(system_.edges.size() == product_.labels().size() + extras_.size());
  }

  SymbolicStep second_step(const Transition& transition) {
    return symbolic_step(smt_, protocol_, transition, product_.registers(Copy::second),
                         fresh_payload(smt_, protocol_, transition.signature));
  }

  /// A well-formed state with only unseen steps takes one, and what cannot be sent from it cannot be sent
  /// afterwards. So a counterexample can be moved on to a state that is final, has a step of the role's own,
  /// or lies on an unseen cycle that may not end.
  [[nodiscard]] std::vector<bool> states_worth_a_look() const {
    const UnseenSteps unseen(protocol_, role_);
    std::vector<bool> worth;
    for (StateId state = 0; state < protocol_.states.size(); ++state) worth.push_back(!is_passed_unseen(state));
    for (const Transition& transition : protocol_.transitions) {
      if (unseen.is_on_cycle(transition)) worth[transition.from] = true;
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
        if (!send.is_up_to(role_) || !worth[pair.second]) continue;
        if (look_ == Look::past_the_loop && is_passed_unseen(pair.second) && product_.loops_end()[pair.second])
          has_passed_a_loop_ = true;
        else
          by_action[send.action_for(role_)].emplace_back(&pair, &send);
      }
    }
    for (const auto& [action, cases] : by_action) {
      const Transition& any = *cases.front().second;
      std::vector<StateId> from;
      for (const auto& [pair, send] : cases) from.push_back(pair->second);
      const CanSend& can_send =
          can_send_
              .try_emplace(action, smt_, protocol_, role_, any, product_.registers(Copy::second),
                           any.sender == role_ ? product_.payload(any.signature) : Terms(), from)
              .first->second;
      for (const auto& [pair, send] : cases) {
        const SymbolicStep& step = product_.step(*send, Copy::first);
        add_edge({.from = pair->node,
                  .to = Product::goal,
                  .inputs = step.inputs,
                  .guard = pair->facts && step.guard && !can_send.at(pair->second),
                  .next = system_.variables},
                 {.act = send->id, .state = pair->second});
      }
    }
  }

  /// An inexact `CanSend` may have missed a way to the send, so the counterexample's own values are tried.
  bool is_really_missing(const Reach::Hop& last) {
    assert(last.edge >= product_.labels().size() && "only added edges enter the goal");
    const Extra& extra = extras_[last.edge - product_.labels().size()];
    const Transition& send = protocol_.transitions[extra.act];
    CanSend& can_send = can_send_.at(send.action_for(role_));
    return can_send.is_exact() ||
           can_send.never(extra.state, {last.before.begin() + std::ssize(protocol_.registers), last.before.end()},
                          {last.inputs.begin(),
                           last.inputs.begin() + (send.sender == role_ ? std::ssize(send.payload_names) : 0)});
  }

  /// Where a guard leaves an item free, the two messages can always be made to differ.
  [[nodiscard]] bool needs_comparing(const Transition& act, const Transition& due) const {
    return act.action == due.action && !free_item(due);
  }

  /// The variable that carries an item of a payload. Payloads share them.
  std::size_t carrier_of(const Transition& step, std::size_t item) {
    const Type type = protocol_.payload_type(step, item);
    const auto [entry, is_new] = carriers_.try_emplace({type, item}, system_.variables.size());
    if (!is_new) return entry->second;
    system_.variables.push_back(smt_.fresh(type));
    for (System::Edge& edge : system_.edges)
      edge.next.push_back(edge.from == Product::start ? smt_.term(zero_of(type)) : system_.variables.back());
    return entry->second;
  }

  Terms carrying(Terms next, const Transition& due, const Terms& payload) {
    for (std::size_t item = 0; item < due.payload_names.size(); ++item) {
      const std::size_t carrier = carrier_of(due, item);
      next.insert(next.end(), system_.variables.begin() + std::ssize(next), system_.variables.end());
      next[carrier] = payload[item];
    }
    return next;
  }

  z3::expr differs_from_carried(const Transition& step, const Terms& payload) {
    Terms differences;
    for (std::size_t item = 0; item < step.payload_names.size(); ++item)
      differences.push_back(!(payload[item] == system_.variables[carrier_of(step, item)]));
    return smt_.any(differences);
  }

  void add_rivals_of_receives(Condition condition) {
    for (const Product::Pair& pair : product_.pairs()) {
      for (const Transition& due : protocol_.leaving(pair.second)) {
        if (due.receiver != role_ || due.times_out()) continue;
        for (const Transition& act : protocol_.leaving(pair.first)) {
          const bool mixed = condition == Condition::no_mixed_choice;
          if (!act.involves(role_) || act.is_up_to(role_) != mixed) continue;
          if (!(mixed ? is_mixed_choice(protocol_, act, due)
                      : can_be_mistaken(protocol_, act, due) && may_overtake(act, due)))
            continue;
          const SymbolicStep step = second_step(due);
          const SymbolicStep& own = product_.step(act, Copy::first);
          const bool must_differ = !mixed && needs_comparing(act, due);
          const Terms next = product_.registers(Copy::first) + step.next;
          // For a receive this only shows that some such message exists: the walk's last step fixes it.
          add_edge({.from = pair.node,
                    .to = mixed ? Product::goal
                                : walk_node({.act = act.id,
                                             .state = due.to,
                                             .blocked = BlockedRoles(protocol_, lanes_of(due).effect),
                                             .must_differ = must_differ}),
                    .inputs = step.inputs + own.inputs,
                    .guard = pair.facts && step.guard && own.guard,
                    .next = must_differ ? carrying(next, due, step.inputs) : next},
                   {.due = due.id, .act = mixed ? act.id : no_transition, .act_inputs = step.inputs.size()});
        }
      }
    }
    for (; !unwalked_.empty(); unwalked_.pop_front()) walk_on(unwalked_.front());
  }

  /// Availability without guards, which over-approximates it, and so spares most walks.
  [[nodiscard]] bool may_overtake(const Transition& act, const Transition& due) const {
    const AvailabilityQuery query{.from = due.to,
                                  .sender = act.sender,
                                  .receiver = role_,
                                  .signatures = {act.signature},
                                  .waiting = lanes_of(due).effect};
    return find_availability(protocol_, query, FiniteTuning().walk_work, Deadline::never()).answer !=
           Availability::Answer::no;
  }

  std::uint32_t walk_node(const WalkPoint& point) {
    const auto [entry, is_new] = walk_nodes_.try_emplace(point, system_.nodes);
    if (is_new) {
      system_.add_node();
      complete_ = complete_ && walk_nodes_.size() <= most_walk_points;
      if (complete_) unwalked_.push_back(point);
    }
    return entry->second;
  }

  void walk_on(const WalkPoint& point) {
    const Transition& act = protocol_.transitions[point.act];
    const std::uint32_t from = walk_node(point);
    const AvailabilityQuery query{.sender = act.sender, .receiver = role_};
    for (const Transition& transition : protocol_.leaving(point.state)) {
      const SymbolicStep step = second_step(transition);
      if (transition.action == act.action && !point.blocked.contains(lanes_of(transition).cause)) {
        const auto payload_size = std::ssize(act.payload_names);
        const SymbolicStep own = symbolic_step(smt_, protocol_, act, product_.registers(Copy::first),
                                               {step.inputs.begin(), step.inputs.begin() + payload_size});
        add_edge(
            {.from = from,
             .to = Product::goal,
             .inputs = step.inputs + Terms(own.inputs.begin() + payload_size, own.inputs.end()),
             .guard = point.must_differ ? step.guard && own.guard && differs_from_carried(transition, step.inputs)
                                        : step.guard && own.guard,
             .next = system_.variables},
            {.walked = transition.id, .act = act.id});
      }

      WalkPoint next = point;
      next.state = transition.to;
      if (!query.pass(protocol_.network, transition, next.blocked)) continue;
      add_edge({.from = from,
                .to = walk_node(next),
                .inputs = step.inputs,
                .guard = step.guard,
                .next = product_.registers(Copy::first) + step.next},
               {.walked = transition.id});
    }
  }

  [[nodiscard]] Violation violation_on(const std::vector<Reach::Hop>& path, Condition condition) const {
    Violation violation;
    violation.condition = condition;
    violation.role = role_;
    Path walk;
    for (const Reach::Hop& hop : path) {
      const auto step = [&](TransitionId id, std::size_t first_input = 0) {
        return step_with_values(smt_, protocol_, id, std::span(hop.inputs).subspan(first_input));
      };
      if (hop.edge < product_.labels().size()) {
        const Product::Label& label = product_.labels()[hop.edge];
        if (label.first != no_transition) violation.assumed.push_back(step(label.first));
        if (label.second != no_transition) violation.actual.push_back(step(label.second, label.second_inputs));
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

  SmtContext& smt_;
  const Protocol& protocol_;
  Product& product_;
  RoleId role_;
  Look look_;
  bool has_passed_a_loop_ = false;
  System system_;
  std::vector<Extra> extras_;  // for the edges after the product's
  std::map<ActionId, CanSend> can_send_;
  std::map<WalkPoint, std::uint32_t> walk_nodes_;
  std::deque<WalkPoint> unwalked_;
  std::map<std::pair<Type, std::size_t>, std::size_t> carriers_;  // by the type and the place of an item
  bool complete_ = true;
};

}  // namespace

SearchResult<Violation> find_violation(SmtContext& smt, const Protocol& protocol, Product& product, RoleId role,
                                       Condition condition) {
  using enum ViolationSearch::Look;
  ViolationSearch search(smt, protocol, product, role, past_the_loop);
  SearchResult<Violation> result = search.run(condition);
  if (!result.obstacle || !search.has_passed_a_loop()) return result;
  // The loop may be too long to list, and the fault show before it.
  SearchResult<Violation> earlier = ViolationSearch(smt, protocol, product, role, in_the_loop_too).run(condition);
  return earlier.obstacle ? std::move(result) : std::move(earlier);
}

}  // namespace parley
