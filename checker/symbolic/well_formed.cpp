#include "checker/symbolic/well_formed.hpp"

#include "checker/finite/paths.hpp"
#include "protocol/guard/guard.hpp"
#include "protocol/solver/project.hpp"
#include "protocol/support/sorted.hpp"
#include "protocol/text/wording.hpp"

namespace parley {
namespace {

/// The protocol itself as a system, with an edge to the goal for each way in which a state might be flawed.
class FlawSearch {
 public:
  FlawSearch(Logic& logic, const Protocol& protocol)
      : logic_(logic),
        protocol_(protocol),
        system_{fresh_registers(logic, protocol), static_cast<std::uint32_t>(protocol.states.size()), {}},
        start_(system_.add_node()),
        goal_(system_.add_node()) {
    for (const Transition& transition : protocol.transitions) {
      const SymbolicStep step = step_of(transition);
      system_.edges.push_back({transition.from, transition.to, step.inputs, step.guard, step.next});
    }
    system_.edges.push_back({start_,
                             protocol.initial,
                             {},
                             logic.context().bool_val(true),
                             terms_of(logic, protocol.initial_registers())});
  }

  Finding<Flaw> run(const std::function<void(const std::string&)>& on_question) {
    for (const StateId state : reachable_states(protocol_)) {
      on_question(question_about({state}));
      add_suspects(state);
    }
    std::vector<StateId> states;
    for (const Suspect& suspect : suspects_) states.push_back(suspect.state);
    if (!states.empty()) on_question(question_about(states));
    const Reach found = reach(logic_, system_, start_, goal_);
    if (found.answer != Reach::Answer::yes) return Finding<Flaw>::without_fault(found.answer);
    const Reach::Hop& last = found.path.back();
    const Suspect& suspect = suspects_[last.edge - protocol_.transitions.size() - 1];
    if (suspect.kind == Flaw::Kind::stuck && !is_stuck(suspect.state, last.before)) {
      return Finding<Flaw>::without_fault(Reach::Answer::unknown);
    }
    Flaw flaw{suspect.kind, suspect.state, {}, register_values(logic_, protocol_, last.before), {}};
    for (const Reach::Hop& hop : found.path) {
      if (hop.edge < protocol_.transitions.size())
        flaw.path.push_back(step_with_values(logic_, protocol_, hop.edge, hop.inputs));
    }
    for (const auto& [transition, first_input] : suspect.steps) {
      flaw.steps.push_back(
          step_with_values(logic_, protocol_, transition, std::span(last.inputs).subspan(first_input)));
    }
    return {std::move(flaw), {}};
  }

 private:
  struct Suspect {
    Flaw::Kind kind;
    StateId state;
    std::vector<std::pair<TransitionId, std::size_t>> steps;  // each with the place of its payload in the inputs
  };

  [[nodiscard]] std::string question_about(const std::vector<StateId>& states) const {
    std::vector<std::string> places;
    for (const StateId state : states) {
      const std::span<const Transition> leaving = protocol_.leaving(state);
      std::string place =
          protocol_.sources.where(leaving.empty() ? protocol_.states[state].place : leaving.front().place);
      if (!contains(places, place)) places.push_back(std::move(place));
    }
    return "whether the protocol is well-formed at " + listed(places);
  }

  SymbolicStep step_of(const Transition& transition) {
    return symbolic_step(logic_, protocol_, transition, system_.variables,
                         fresh_payload(logic_, protocol_, transition.signature));
  }

  void suspect(Suspect made, const Terms& inputs, const z3::expr& condition) {
    if (logic_.check(condition) == z3::unsat) return;
    system_.edges.push_back({made.state, goal_, inputs, condition, system_.variables});
    suspects_.push_back(std::move(made));
  }

  void add_suspects(StateId state) {
    const bool final = protocol_.states[state].final;
    const std::span<const Transition> leaving = protocol_.leaving(state);
    Terms enabled;
    for (const Transition& transition : leaving) {
      const System::Edge step = system_.edges[transition.id];
      const auto alone = [&](Flaw::Kind kind, const z3::expr& condition) {
        suspect({kind, state, {{transition.id, 0}}}, step.inputs, condition);
      };
      if (final) alone(Flaw::Kind::step_after_end, step.guard);
      if (transition.sender == transition.receiver) alone(Flaw::Kind::self_send, step.guard);
      if (transition.invariant) {
        alone(Flaw::Kind::broken_invariant,
              step.guard && !logic_.holds(*transition.invariant, {step.inputs, system_.variables, {}}));
      }
      if (!final)
        enabled = std::move(enabled) +
                  (step.guard.is_true() ? Terms{step.guard} : project(logic_, step.guard, step.inputs).cases);
      for (const Transition& earlier : leaving.first(transition.id - leaving.front().id + 1))
        add_clash(earlier, transition);
    }
    if (!final) suspect({Flaw::Kind::stuck, state, {}}, {}, !logic_.any(enabled));
  }

  void add_clash(const Transition& first, const Transition& second) {
    const System::Edge one = system_.edges[first.id];
    // As in the paper, one role decides a control state, even where the guards of two would exclude each other.
    if (first.sender != second.sender) {
      suspect({Flaw::Kind::two_senders, first.from, {{first.id, 0}, {second.id, one.inputs.size()}}},
              one.inputs + step_of(second).inputs, logic_.context().bool_val(true));
    }
    if (first.action != second.action ||
        (first.id == second.id && (!first.guard || first.guard->implicit().empty())))
      return;
    const auto payload_end = std::ssize(first.payload_names);
    const SymbolicStep other = symbolic_step(logic_, protocol_, second, system_.variables,
                                             {one.inputs.begin(), one.inputs.begin() + payload_end});
    Terms differences{logic_.context().bool_val(first.to != second.to)};
    for (std::size_t slot = 0; slot < one.next.size(); ++slot)
      differences.push_back(!(one.next[slot] == other.next[slot]));
    suspect({Flaw::Kind::ambiguous, first.from, {{first.id, 0}, {second.id, 0}}},
            one.inputs + Terms(other.inputs.begin() + payload_end, other.inputs.end()),
            one.guard && other.guard && logic_.any(differences));
  }

  /// The projection may have missed values at which a guard holds.
  bool is_stuck(StateId state, const Terms& registers) {
    const std::span<const Transition> leaving = protocol_.leaving(state);
    return std::all_of(leaving.begin(), leaving.end(), [&](const Transition& transition) {
      return logic_.check(logic_.replaced(system_.edges[transition.id].guard, system_.variables, registers)) ==
             z3::unsat;
    });
  }

  Logic& logic_;
  const Protocol& protocol_;
  System system_;  // edges: the transitions, the one from the start, and the suspects
  std::uint32_t start_;
  std::uint32_t goal_;
  std::vector<Suspect> suspects_;
};

}  // namespace

Finding<Flaw> find_symbolic_flaw(Logic& logic, const Protocol& protocol,
                                 const std::function<void(const std::string&)>& on_question) {
  return FlawSearch(logic, protocol).run(on_question);
}

}  // namespace parley
