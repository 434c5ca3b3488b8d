#include <fmt/format.h>

#include <deque>
#include <set>

#include "base/limits.hpp"
#include "base/text/wording.hpp"
#include "protocol/guard/evaluate.hpp"
#include "protocol/value_access.hpp"
#include "readers/scribble/steps.hpp"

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
    builder_.set_initial(state_of({start}));
    for (StateId from = 0; from < subsets_.size(); ++from) {
      bool may_end = false;
      for (FlowStep& step : steps_.leaving(*subsets_[from], may_end)) add_transition(from, step);
      if (may_end) builder_.set_final(from);
    }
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

  StateId state_of(std::vector<PointId> points) {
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
    return builder_.state(std::to_string(entry->second), place);
  }

  void add_transition(StateId from, FlowStep& step) {
    const FlowPoint& message = *step.message;
    Transition transition;
    transition.from = from;
    transition.to = state_of(std::move(step.targets));
    transition.sender = message.sender;
    transition.receiver = message.receiver;
    transition.signature = message.signature;
    transition.place = message.place;
    transition.invariant = over_registers(step.effect.invariant);
    for (const Variable& item : message.form->items) transition.payload_names.push_back(item.name);
    ExprPtr formula = over_registers(step.guard);
    for (const auto& [variable, value] : step.effect.assignments) {
      formula = conjoin(formula, make_operation(Op::equal, register_of(Op::next, variable, message.place),
                                                over_registers(value), message.place));
    }
    if (message.is_copy) formula = with_renamed_payload(formula, transition.payload_names);
    builder_.add_transition(std::move(transition), formula);
  }

  const Flow& flow_;
  const std::vector<Variable>& variables_;
  ProtocolBuilder& builder_;
  FlowSteps steps_;
  std::map<std::uint32_t, std::uint32_t> registers_;  // by variable
  std::map<std::vector<PointId>, StateId> ids_;
  std::vector<const std::vector<PointId>*> subsets_;
  std::size_t members_ = 0;
};

}  // namespace

void add_states(const Flow& flow, const std::vector<Variable>& variables, ProtocolBuilder& builder) {
  StateBuilder(flow, variables, builder).run();
}

}  // namespace parley::scribble
