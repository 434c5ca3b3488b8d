#include "repair/hunt.hpp"

namespace parley::repairing {

std::size_t independent_count(const std::vector<Fault>& faults) {
  std::set<std::pair<SiteId, NameId>> taken;
  const auto target_of = [](const Option& option) {
    return std::pair(option.addition.site, option.addition.receiver);
  };
  std::size_t count = 0;
  for (const Fault& fault : faults) {
    if (std::ranges::any_of(fault, [&](const Option& option) { return taken.contains(target_of(option)); }))
      continue;
    for (const Option& option : fault) taken.insert(target_of(option));
    ++count;
  }
  return count;
}

Judge::Ruling Hunt::rule_on(const Plan& plan) {
  // One hard question must not take the time of all others.
  constexpr double least_seconds = 2;
  const double left = end().seconds_left();
  Judge::Ruling ruling = judge.rule_on(plan, Deadline(std::min(left, std::max(least_seconds, left / 3))));
  if (ruling.kind == Judge::Ruling::Kind::repairs) keep(plan);
  return ruling;
}

void Hunt::keep(const Plan& plan) {
  const auto makes_needless = [&](const Plan& one, const Plan& other) {
    return includes(other, one) && merit_of(one) <= merit_of(other);
  };
  if (std::ranges::any_of(repairs, [&](const Plan& known) { return makes_needless(known, plan); })) return;
  std::erase_if(repairs, [&](const Plan& known) { return makes_needless(plan, known); });
  repairs.insert(
      std::ranges::upper_bound(repairs, merit_of(plan), {}, [&](const Plan& each) { return merit_of(each); }),
      plan);
  while (repairs.size() > limits.wanted || repairs.back().size() > best_size() + 1) repairs.pop_back();
}

/// With a label of its own, or that of a like message elsewhere, so that its sender need not know the branch.
void Hunt::add_with_labels(const Plan& plan, Option option, std::vector<Plan>& plans) const {
  const auto words_of = [&](const Addition& each) {
    const Spot& spot = survey.sites[each.site].spot;
    return std::tuple((*spot.roles)[each.sender], (*spot.roles)[each.receiver],
                      each.value == Addition::no_value ? NamedValue() : spot.values[each.value]);
  };
  std::set<std::uint16_t, std::greater<>> labels{static_cast<std::uint16_t>(plan.size())};
  const auto words = words_of(option.addition);
  for (const Addition& other : plan) {
    if (words_of(other) == words) labels.insert(other.label);
  }
  for (const std::uint16_t label : labels) {
    option.addition.label = label;
    plans.push_back(with(plan, option.addition, option.index));
  }
}

std::vector<Plan> Hunt::extensions(const Plan& plan, const Fault& fault) const {
  std::vector<Plan> plans;
  for (Option option : fault) {
    if (is_over()) break;
    if (option.freedom == Option::Freedom::none) {
      plans.push_back(with(plan, option.addition, option.index));
      continue;
    }
    add_with_labels(plan, option, plans);
    const std::size_t values = survey.sites[option.addition.site].spot.values.size();
    for (std::size_t value = 0; value < values && option.freedom == Option::Freedom::any; ++value) {
      option.addition.value = static_cast<std::uint8_t>(value);
      add_with_labels(plan, option, plans);
    }
  }
  return plans;
}

}  // namespace parley::repairing
