#include "readers/scribble/steps.hpp"

#include "base/components.hpp"
#include "base/limits.hpp"
#include "base/sorted.hpp"
#include "base/text/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>

namespace parley::scribble {
namespace {

ExprPtr after(const Assignments& assignments, const ExprPtr& expr) {
  return substitute(expr, [&](const Expr& variable) -> ExprPtr {
    const auto found = assignments.find(variable.slot);
    return variable.op == Op::current && found != assignments.end() ? found->second : nullptr;
  });
}

/// Equal for expressions that differ only by the names of payload items.
std::string shape_of(const ExprPtr& expr) {
  return to_string(substitute(expr, [](const Expr& variable) {
    return make_variable(variable.op, variable.slot, variable.type,
                         fmt::format("{}{}", variable.op == Op::payload ? 'p' : 'r', variable.slot));
  }));
}

std::string shape_of(const Effect& effect) {
  std::string shape = effect.invariant ? shape_of(effect.invariant) : "";
  for (const auto& [variable, value] : effect.assignments)
    shape += fmt::format(";{}={}", variable, shape_of(value));
  for (const Assertion& assertion : effect.assertions) shape += ";" + shape_of(assertion.condition);
  return shape;
}

}  // namespace

FlowSteps::FlowSteps(const Flow& flow, std::size_t variable_count) : flow_(flow) {
  Adjacency computed_from(variable_count);
  std::vector<std::uint32_t> tested;
  for (const FlowPoint& point : flow.points) {
    for (const std::uint32_t variable : slots_in(point.condition, Op::current)) tested.push_back(variable);
    for (const auto& [variable, value] : point.assignments) {
      for (const std::uint32_t read : slots_in(value, Op::current)) computed_from[variable].push_back(read);
      // A division can stop the step, so its result counts even if nothing reads it.
      if (may_divide_by_zero(value)) tested.push_back(variable);
    }
  }
  is_register_ = reachable_from(computed_from, std::move(tested));
}

void FlowSteps::pass(const FlowPoint& point, Effect& effect) const {
  if (point.assertion != nullptr) {
    effect.assertions.push_back(
        {after(effect.assignments, point.condition), point.assertion->name.text, point.place});
  } else if (point.kind == FlowPoint::Kind::jump) {
    effect.invariant = conjoin(effect.invariant, after(effect.assignments, point.condition));
  }
  Assignments changed;
  for (const auto& [variable, value] : point.assignments) {
    if (is_register_[variable]) changed[variable] = after(effect.assignments, value);
  }
  for (auto& [variable, value] : changed) {
    if (value->op == Op::current && value->slot == variable)
      effect.assignments.erase(variable);
    else
      effect.assignments[variable] = std::move(value);
  }
}

/// A name stands for one value, which matters once a later guard reads it.
ExprPtr FlowSteps::same_as_first_copy(const FlowPoint& copy) const {
  ExprPtr equations;
  for (const auto& [variable, item] : copy.assignments) {
    if (!is_register_[variable] || !is_read_from(copy.next, variable)) continue;
    equations = conjoin(
        equations,
        make_operation(Op::equal, item, make_variable(Op::current, variable, item->type, item->name), copy.place));
  }
  return equations;
}

PointId FlowSteps::settle(PointId point, Effect& effect) const {
  for (; flow_.points[point].kind == FlowPoint::Kind::jump; point = flow_.points[point].next.front())
    pass(flow_.points[point], effect);
  return point;
}

/// Liveness: the value is followed into the variables that are computed from it, until a guard or an invariant
/// reads one. Being a register is not enough, as namesakes in other branches share it.
bool FlowSteps::is_read_from(const std::vector<PointId>& points, std::uint32_t variable) const {
  std::set<std::pair<PointId, std::uint32_t>> seen;
  std::vector<std::pair<PointId, std::uint32_t>> open;
  const auto follow = [&](const std::vector<PointId>& targets, std::uint32_t holder) {
    for (const PointId target : targets) {
      if (seen.emplace(target, holder).second) open.emplace_back(target, holder);
    }
  };
  for (follow(points, variable); !open.empty();) {
    const auto [id, holder] = open.back();
    open.pop_back();
    const FlowPoint& point = flow_.points[id];
    if (contains(slots_in(point.condition, Op::current), holder)) return true;
    for (const auto& [assigned, value] : point.assignments) {
      if (!is_register_[assigned] || !contains(slots_in(value, Op::current), holder)) continue;
      if (may_divide_by_zero(value)) return true;
      follow(point.next, assigned);
    }
    if (point.is_copy || !point.assignments.contains(holder)) follow(point.next, holder);
  }
  return false;
}

/// Whether what follows `step` would not notice the assignments of `other`.
bool FlowSteps::can_adopt(const FlowStep& step, const FlowStep& other) const {
  return std::all_of(other.effect.assignments.begin(), other.effect.assignments.end(), [&](const auto& assignment) {
    const auto own = step.effect.assignments.find(assignment.first);
    return own == step.effect.assignments.end()
               ? !may_divide_by_zero(assignment.second) && !is_read_from(step.targets, assignment.first)
               : shape_of(own->second) == shape_of(assignment.second);
  });
}

void FlowSteps::add_merged(FlowStep step, std::vector<FlowStep>& steps, Alike& first_alike) const {
  const FlowPoint& point = *step.message;
  const auto [alike, is_first] = first_alike.try_emplace(
      {point.sender, point.receiver, point.signature, step.times_out, step.guard ? shape_of(step.guard) : ""},
      steps.size());
  if (is_first || !can_adopt(steps[alike->second], step) || !can_adopt(step, steps[alike->second])) {
    steps.push_back(std::move(step));
    return;
  }
  FlowStep& merged = steps[alike->second];
  merged.effect.assignments.merge(step.effect.assignments);
  merged.effect.invariant = conjoin(merged.effect.invariant, step.effect.invariant);
  merged.effect.assertions.insert(merged.effect.assertions.end(), step.effect.assertions.begin(),
                                  step.effect.assertions.end());
  merged.targets.push_back(step.targets.front());
  sort_unique(merged.targets);
}

void FlowSteps::add_message(const FlowPoint& point, Effect effect, const Attempt& attempt,
                            std::vector<FlowStep>& steps, Alike& alike) const {
  FlowStep step{&point, after(effect.assignments, point.condition), std::move(effect), {}};
  if (point.is_copy) {
    step.guard = conjoin(step.guard, same_as_first_copy(point));
  } else {
    pass(point, step.effect);
  }
  step.targets = {settle(point.next.front(), step.effect)};
  const ExprPtr guard = step.guard;
  add_merged(std::move(step), steps, alike);
  if (attempt.point == nullptr) return;
  if (point.receiver != attempt.point->receiver) {
    throw PlacedError(Error::Kind::ill_formed, point.place,
                      "this message opens a 'try', so it must go to the role that is named after 'timeout at'");
  }
  FlowStep twin{.message = &point, .guard = guard, .effect = attempt.before, .times_out = true};
  twin.targets = {settle(attempt.point->next.back(), twin.effect)};
  add_merged(std::move(twin), steps, alike);
}

std::vector<FlowStep> FlowSteps::leaving(const std::vector<PointId>& points, bool& may_end) const {
  std::vector<FlowStep> steps;
  Alike alike;
  std::set<std::tuple<PointId, const FlowPoint*, std::string>> seen;
  std::vector<std::tuple<PointId, Effect, Attempt>> open;
  for (auto point = points.rbegin(); point != points.rend(); ++point)
    open.emplace_back(*point, Effect{}, Attempt{});
  while (!open.empty()) {
    auto [id, effect, attempt] = std::move(open.back());
    open.pop_back();
    id = settle(id, effect);
    const FlowPoint& point = flow_.points[id];
    if (!seen.emplace(id, attempt.point, shape_of(effect)).second) continue;
    if (seen.size() > limits::states) {
      throw PlacedError(Error::Kind::unsupported, point.place,
                        "this choice has more than " + counted(limits::states, "way"));
    }
    switch (point.kind) {
      case FlowPoint::Kind::end: may_end = true; break;
      case FlowPoint::Kind::message: add_message(point, std::move(effect), attempt, steps, alike); break;
      case FlowPoint::Kind::attempt: open.emplace_back(point.next.front(), effect, Attempt{&point, effect}); break;
      case FlowPoint::Kind::choice:
        for (auto next = point.next.rbegin(); next != point.next.rend(); ++next)
          open.emplace_back(*next, effect, attempt);
        break;
      case FlowPoint::Kind::fork: {
        FlowStep& step = steps.emplace_back(FlowStep{.message = &point, .effect = std::move(effect)});
        for (const PointId entry : point.next) step.targets.push_back(settle(entry, step.effect));
        break;
      }
      case FlowPoint::Kind::jump:
      case FlowPoint::Kind::join: assert(!"a jump is settled, and only the end of a branch leads to a join");
    }
  }
  return steps;
}

}  // namespace parley::scribble
