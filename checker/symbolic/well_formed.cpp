#include "checker/symbolic/well_formed.hpp"

#include "checker/finite/paths.hpp"
#include "checker/symbolic/run_system.hpp"
#include "protocol/guard/guard.hpp"
#include "solver/eliminate.hpp"

#include <algorithm>
#include <cassert>

namespace parley {
namespace {

/// The protocol itself as a system, with an edge to the goal for each way in which a state might be flawed.
/// Such a suspect is a flaw only if its values can be reached, and one question to `reach` covers them all.
class FlawSearch {
 public:
  FlawSearch(SmtContext& smt, const Protocol& protocol, const Invariants& invariants)
      : smt_(smt), protocol_(protocol), invariants_(invariants), system_(smt, protocol, invariants) {}

  SearchResult<Flaw> run(const std::function<void(const Question&)>& on_question) {
    for (const StateId state : reachable_states(protocol_)) {
      on_question({.kind = Question::Kind::well_formedness, .states = {state}});
      add_suspects(state);
    }
    std::vector<StateId> states;
    for (const Suspect& suspect : suspects_) states.push_back(suspect.state);
    if (!states.empty()) on_question({.kind = Question::Kind::well_formedness, .states = states});
    return reach_a_suspect();
  }

  SearchResult<Flaw> run_for_assertions() {
    for (const Transition& transition : protocol_.transitions) {
      const System::Edge step = system_.edges[transition.id];
      for (const Assertion& assertion : transition.assertions) {
        suspect({.kind = Flaw::Kind::failed_assertion, .state = transition.from, .steps = {{transition.id, 0}}},
                step.inputs,
                step.guard &&
                    !smt_.holds(*assertion.condition, {.payload = step.inputs, .current = system_.variables}));
      }
    }
    return reach_a_suspect();
  }

 private:
  SearchResult<Flaw> reach_a_suspect() {
    const Reach found = reach(smt_, system_, system_.start, system_.goal);
    if (found.answer != Reach::Answer::yes) return SearchResult<Flaw>::without_fault(found.answer);
    const Reach::Hop& last = found.path.back();
    assert(last.edge > protocol_.transitions.size() && "only suspects enter the goal");
    const Suspect& suspect = suspects_[last.edge - protocol_.transitions.size() - 1];
    if (suspect.kind == Flaw::Kind::stuck && !is_stuck(suspect.state, last.before)) {
      return SearchResult<Flaw>::without_fault(Reach::Answer::unknown);
    }
    Flaw flaw{
        .kind = suspect.kind, .state = suspect.state, .registers = register_values(smt_, protocol_, last.before)};
    for (const Reach::Hop& hop : found.path) {
      if (hop.edge < protocol_.transitions.size())
        flaw.path.push_back(step_with_values(smt_, protocol_, hop.edge, hop.inputs));
    }
    for (const auto& [transition, first_input] : suspect.steps) {
      flaw.steps.push_back(
          step_with_values(smt_, protocol_, transition, std::span(last.inputs).subspan(first_input)));
    }
    return {std::move(flaw), {}};
  }

  struct Suspect {
    Flaw::Kind kind;
    StateId state;
    std::vector<std::pair<TransitionId, std::size_t>> steps;  // each with the place of its payload in the inputs
  };

  SymbolicStep step_of(const Transition& transition) {
    return symbolic_step(smt_, protocol_, transition, system_.variables,
                         fresh_payload(smt_, protocol_, transition.signature));
  }

  void suspect(Suspect made, const Terms& inputs, const z3::expr& condition) {
    if (smt_.check(condition) == z3::unsat) return;
    system_.edges.push_back(
        {.from = made.state, .to = system_.goal, .inputs = inputs, .guard = condition, .next = system_.variables});
    suspects_.push_back(std::move(made));
  }

  void add_suspects(StateId state) {
    const bool final = protocol_.states[state].final;
    const std::span<const Transition> leaving = protocol_.leaving(state);
    Terms enabled;
    for (const Transition& transition : leaving) {
      const System::Edge step = system_.edges[transition.id];
      const auto alone = [&](Flaw::Kind kind, const z3::expr& condition) {
        suspect({.kind = kind, .state = state, .steps = {{transition.id, 0}}}, step.inputs, condition);
      };
      if (final) alone(Flaw::Kind::step_after_end, step.guard);
      if (transition.sender == transition.receiver && !transition.is_silent())
        alone(Flaw::Kind::self_send, step.guard);
      if (transition.invariant) {
        alone(Flaw::Kind::broken_invariant,
              step.guard &&
                  !smt_.holds(*transition.invariant, {.payload = step.inputs, .current = system_.variables}));
      }
      if (!final) enabled = std::move(enabled) + where_enabled(transition);
      for (const Transition& earlier : leaving.first(transition.id - leaving.front().id + 1))
        add_clash(earlier, transition);
    }
    if (!final)
      suspect({.kind = Flaw::Kind::stuck, .state = state}, {},
              holds_of(smt_, invariants_[state], system_.variables) && !smt_.any(enabled));
  }

  Terms where_enabled(const Transition& transition) {
    const SymbolicStep step = step_of(transition);
    return step.guard.is_true() ? Terms{step.guard} : eliminate(smt_, step.guard, step.inputs).cases;
  }

  /// Two senders, or one message with two outcomes. A transition can clash with itself, if its guard leaves a
  /// next register more than one value.
  void add_clash(const Transition& first, const Transition& second) {
    assert(first.from == second.from);
    if (first.is_silent() || second.is_silent()) return;
    const System::Edge one = system_.edges[first.id];
    // As in the paper, one role decides a control state, even where the guards of two would exclude each other.
    if (first.sender != second.sender) {
      suspect({.kind = Flaw::Kind::two_senders,
               .state = first.from,
               .steps = {{first.id, 0}, {second.id, one.inputs.size()}}},
              one.inputs + step_of(second).inputs, smt_.context().bool_val(true));
    }
    if (first.action != second.action || first.kind != second.kind ||
        (first.id == second.id && (!first.guard || first.guard->implicit().empty())))
      return;
    const auto payload_end = std::ssize(first.payload_names);
    const SymbolicStep other = symbolic_step(smt_, protocol_, second, system_.variables,
                                             {one.inputs.begin(), one.inputs.begin() + payload_end});
    Terms differences{smt_.context().bool_val(first.to != second.to)};
    for (std::size_t slot = 0; slot < one.next.size(); ++slot)
      differences.push_back(!(one.next[slot] == other.next[slot]));
    suspect({.kind = Flaw::Kind::ambiguous, .state = first.from, .steps = {{first.id, 0}, {second.id, 0}}},
            one.inputs + Terms(other.inputs.begin() + payload_end, other.inputs.end()),
            one.guard && other.guard && smt_.any(differences));
  }

  /// The elimination of the payload may have missed values at which a guard holds.
  bool is_stuck(StateId state, const Terms& registers) {
    const std::span<const Transition> leaving = protocol_.leaving(state);
    return std::all_of(leaving.begin(), leaving.end(), [&](const Transition& transition) {
      return smt_.check(smt_.replaced(system_.edges[transition.id].guard, system_.variables, registers)) ==
             z3::unsat;
    });
  }

  SmtContext& smt_;
  const Protocol& protocol_;
  const Invariants& invariants_;
  RunSystem system_;  // its last edges are the suspects
  std::vector<Suspect> suspects_;
};

}  // namespace

SearchResult<Flaw> find_symbolic_flaw(SmtContext& smt, const Protocol& protocol, const Invariants& invariants,
                                      const std::function<void(const Question&)>& on_question) {
  return FlawSearch(smt, protocol, invariants).run(on_question);
}

SearchResult<Flaw> find_failed_assertion(SmtContext& smt, const Protocol& protocol, const Invariants& invariants) {
  return FlawSearch(smt, protocol, invariants).run_for_assertions();
}

}  // namespace parley
