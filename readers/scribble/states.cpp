#include "base/limits.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/evaluate.hpp"
#include "protocol/value_access.hpp"
#include "readers/scribble/steps.hpp"

#include <fmt/format.h>

#include <deque>
#include <set>

namespace parley::scribble {
namespace {

/// The guard of a message's second copy would otherwise read `x == x`.
ExprPtr with_renamed_payload(const ExprPtr& formula, std::vector<std::string>& names) {
  for (const std::uint32_t item : slots_in(formula, Op::payload)) names[item] += "_again";
  return substitute(formula, [&](const Expr& used) {
    return used.op == Op::payload ? make_variable(Op::payload, used.slot, used.type, names[used.slot], used.place)
                                  : nullptr;
  });
}

/// The subset construction over `FlowSteps`, with variables renumbered as registers.
class StateBuilder {
 public:
  StateBuilder(const Flow& flow, const std::vector<Variable>& variables, ProtocolBuilder& builder)
      : flow_(flow), variables_(variables), builder_(builder), steps_(flow, variables.size()) {}

  void run() {
    Effect opening;
    const PointId start = steps_.settle(flow_.start, opening);
    add_registers(opening);
    builder_.set_initial(state_of({start}, main_branch));
    std::erase_if(opening.assertions, [](const Assertion& each) { return holds(*each.condition, {}); });
    for (StateId from = 0; from < subsets_.size(); ++from) {
      if (const FlowPoint& first = flow_.points[subsets_[from]->front()]; first.kind == FlowPoint::Kind::join) {
        add_join(from, first);
        continue;
      }
      bool may_end = false;
      for (FlowStep& step : steps_.leaving(*subsets_[from], may_end)) {
        // One that fails before the first message is reported with that message.
        if (from == 0)
          step.effect.assertions.insert(step.effect.assertions.begin(), opening.assertions.begin(),
                                        opening.assertions.end());
        if (step.message->kind == FlowPoint::Kind::fork)
          add_fork(from, step);
        else
          add_message(from, step);
      }
      if (may_end) builder_.set_final(from);
    }
    if (!opening.assertions.empty() && builder_.so_far().transitions.empty())
      throw PlacedError(Error::Kind::ill_formed, opening.assertions.front().place,
                        "this assertion fails, and the protocol has no message");
  }

 private:
  /// Nothing is bound before the first message, so the opening assignments are constants.
  void add_registers(const Effect& opening) {
    if (opening.invariant && !holds(*opening.invariant, {})) {
      throw PlacedError(Error::Kind::ill_formed, opening.invariant->place, "the first values break this invariant");
    }
    std::map<std::string, std::size_t> uses;
    for (const Variable& variable : variables_) {
      if (!steps_.is_register(variable.id)) continue;
      Value initial = zero_of(type_named(variable.type));
      const auto first = opening.assignments.find(variable.id);
      if (first != opening.assignments.end() && evaluate(*first->second, {}, initial) != Evaluation::ok) {
        throw PlacedError(Error::Kind::ill_formed, first->second->place,
                          "this first value divides by zero or does not fit in 64 bits");
      }
      const std::size_t use = ++uses[variable.name];
      const std::string name = use == 1 ? variable.name : fmt::format("{}#{}", variable.name, use);
      registers_[variable.id] = builder_.add_register(name, std::move(initial), variable.place);
    }
  }

  [[nodiscard]] ExprPtr register_of(Op op, std::uint32_t variable, Place place) const {
    const std::uint32_t slot = registers_.at(variable);
    const Register& declared = builder_.so_far().registers[slot];
    return make_variable(op, slot, declared.initial.type(), declared.name, place);
  }

  [[nodiscard]] ExprPtr over_registers(const ExprPtr& expr) const {
    return substitute(expr, [&](const Expr& used) {
      return used.op == Op::current ? register_of(Op::current, used.slot, used.place) : nullptr;
    });
  }

  [[nodiscard]] BranchId branch_of(StateId state) const { return builder_.so_far().states[state].branch; }

  StateId state_of(std::vector<PointId> points, BranchId branch) {
    const Place place = flow_.points[points.front()].place;
    const auto [entry, is_new] = ids_.try_emplace(std::move(points), static_cast<StateId>(ids_.size()));
    if (!is_new) return entry->second;
    members_ += entry->first.size();
    if (members_ > 8 * limits::states) {
      throw PlacedError(Error::Kind::unsupported, place,
                        "merging the branches that start with the same message goes past the limit of " +
                            counted(limits::states, "state"));
    }
    subsets_.push_back(&entry->first);
    builder_.put_into(branch, builder_.state(std::to_string(entry->second), place));
    return entry->second;
  }

  void add_message(StateId from, FlowStep& step) {
    const FlowPoint& message = *step.message;
    Transition transition{.from = from,
                          .to = state_of(std::move(step.targets), branch_of(from)),
                          .sender = message.sender,
                          .receiver = message.receiver,
                          .signature = message.signature,
                          .kind = step.times_out ? Transition::Kind::timeout : Transition::Kind::message};
    for (const Variable& item : message.form->items) transition.payload_names.push_back(item.name);
    add_transition(std::move(transition), step);
  }

  /// The state inside the block is that of its join.
  void add_fork(StateId from, const FlowStep& step) {
    const StateId inside = state_of({step.message->join}, branch_of(from));
    const auto [entry, is_new] = blocks_.try_emplace(inside);
    if (is_new) entry->second = builder_.add_block(inside);
    for (std::size_t i = 0; is_new && i < step.targets.size(); ++i) {
      const BranchId branch = builder_.add_branch(entry->second, flow_.branch_names.at(step.message->next[i]));
      builder_.set_entry(branch, state_of({step.targets[i]}, branch));
    }
    add_transition({.from = from, .to = inside, .block = entry->second, .kind = Transition::Kind::fork}, step);
  }

  void add_join(StateId inside, const FlowPoint& join) {
    FlowStep step{.message = &join};
    const StateId to = state_of({steps_.settle(join.next.front(), step.effect)}, branch_of(inside));
    add_transition({.from = inside, .to = to, .block = blocks_.at(inside), .kind = Transition::Kind::join}, step);
  }

  void add_transition(Transition transition, const FlowStep& step) {
    const Place place = transition.place = step.message->place;
    transition.invariant = over_registers(step.effect.invariant);
    transition.assertions = step.effect.assertions;
    for (Assertion& assertion : transition.assertions) assertion.condition = over_registers(assertion.condition);
    ExprPtr formula = over_registers(step.guard);
    for (const auto& [variable, value] : step.effect.assignments)
      formula = conjoin(
          formula, make_operation(Op::equal, register_of(Op::next, variable, place), over_registers(value), place));
    if (step.message->is_copy) formula = with_renamed_payload(formula, transition.payload_names);
    builder_.add_transition(std::move(transition), formula);
  }

  const Flow& flow_;
  const std::vector<Variable>& variables_;
  ProtocolBuilder& builder_;
  FlowSteps steps_;
  std::map<std::uint32_t, std::uint32_t> registers_;  // by variable
  std::map<std::vector<PointId>, StateId> ids_;
  std::vector<const std::vector<PointId>*> subsets_;
  std::map<StateId, BlockId> blocks_;  // by the state inside
  std::size_t members_ = 0;
};

}  // namespace

void add_states(const Flow& flow, const std::vector<Variable>& variables, ProtocolBuilder& builder) {
  StateBuilder(flow, variables, builder).run();
}

}  // namespace parley::scribble
