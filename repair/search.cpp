#include "repair/search.hpp"

#include "repair/descent.hpp"
#include "repair/lavish.hpp"

#include <queue>
#include <unordered_set>

// Best-first search over plans. A plan grows only by an option of one of its faults, and faults that share no
// option each need a message of their own, which bounds the size of any repair that extends it. Plans are taken in
// the order of that bound, so the first repair is a smallest.

namespace parley::repairing {
namespace {

using Ruling = Judge::Ruling;

class ExactSearch {
 public:
  explicit ExactSearch(Hunt& hunt) : hunt_(hunt) { open_.push({}); }

  /// Goes on for so many plans at most. True once there is no more to find.
  bool run(std::size_t plans, const Deadline& deadline) {
    for (; !open_.empty(); --plans) {
      least_size_ = std::max(least_size_, open_.top().bound);
      if (!is_promising(open_.top()) || has_tried_enough()) return true;
      if (plans == 0 || deadline.passed() || hunt_.is_over() || seen_.size() > hunt_.limits.most_plans)
        return false;
      Node node = open_.top();
      open_.pop();
      const Ruling ruling = hunt_.rule_on(node.plan);
      if (ruling.kind == Ruling::Kind::unknown) least_unknown_ = std::min(least_unknown_, node.bound);
      if (ruling.kind == Ruling::Kind::fails) develop(std::move(node), ruling);
    }
    least_size_ = SIZE_MAX;
    return true;
  }

  [[nodiscard]] Findings findings() const {
    if (hunt_.judge.has_left_options_out()) return {hunt_.repairs};
    const std::size_t least = std::min({least_size_, least_unknown_, hunt_.best_size()});
    return {hunt_.repairs, least, least == SIZE_MAX};
  }

 private:
  struct Node {
    std::size_t bound = 0;  // of the size of a repair that extends the plan
    Burden burden;
    std::size_t serial = 0;
    Plan plan;

    /// Whether it comes later.
    bool operator<(const Node& other) const {
      return std::tuple(bound, burden, other.plan.size(), serial) >
             std::tuple(other.bound, other.burden, plan.size(), other.serial);
    }
  };

  /// Once the size is proved, only so much more work goes into a better or another repair.
  bool has_tried_enough() {
    constexpr std::size_t most_plans = 5'000;
    const std::size_t most_checks = hunt_.limits.wanted * (hunt_.survey.original.has_data ? 50 : 500);
    if (least_size_ < hunt_.best_size()) checks_for_size_ = hunt_.judge.checks();
    return least_size_ >= hunt_.best_size() &&
           (++tried_for_taste_ > most_plans || hunt_.judge.checks() > checks_for_size_ + most_checks);
  }

  /// Whether a repair that extends the plan could be among those that are wanted.
  [[nodiscard]] bool is_promising(const Node& node) const {
    if (hunt_.repairs.empty()) return true;
    if (hunt_.repairs.size() < hunt_.limits.wanted) return node.bound <= hunt_.best_size() + 1;
    return std::pair(node.bound, node.burden) < hunt_.merit_of(hunt_.repairs.back());
  }

  void expand(const Node& parent, const Fault& fault) {
    for (Plan& plan : hunt_.extensions(parent.plan, fault)) {
      if (!seen_.insert(key_of(plan)).second) continue;
      const Burden burden = hunt_.judge.channels.burden_of(plan);
      open_.push({parent.bound, burden, seen_.size(), std::move(plan)});
    }
  }

  /// Raises the node's bound by its faults, and expands it if it is still the first.
  void develop(Node node, const Ruling& ruling) {
    if (!ruling.faults.empty() && ruling.faults.front().empty()) return;
    if (const std::size_t bound = node.plan.size() + std::max<std::size_t>(1, independent_count(ruling.faults));
        bound > node.bound) {
      node.bound = bound;
      return open_.push(std::move(node));
    }
    if (ruling.faults.empty() && !ruling.hints.empty()) expand(node, ruling.hints.front());
    if (const std::optional<Fault> fault =
            ruling.faults.empty() ? hunt_.judge.everything(node.plan) : ruling.faults.front())
      expand(node, *fault);
    else
      least_unknown_ = std::min(least_unknown_, node.bound);
    // Then some extensions may be missing.
    if (hunt_.is_over()) open_.push(std::move(node));
  }

  Hunt& hunt_;
  std::priority_queue<Node> open_;
  std::unordered_set<std::string> seen_;
  std::size_t least_size_ = 1;
  std::size_t least_unknown_ = SIZE_MAX;  // the bound of a plan that could not be decided or extended
  std::size_t checks_for_size_ = 0;
  std::size_t tried_for_taste_ = 0;
};

/// Telling everyone is the smaller, and often works on the other networks too.
void try_lavish_plans(Hunt& hunt, std::size_t most_messages) {
  constexpr double messages_per_second = 10'000;
  for (const auto make : {telling_everyone_outside_blocks, telling_everyone, passing_a_token}) {
    if (hunt.is_over() || !hunt.repairs.empty()) return;
    Plan plan = make(hunt.survey);
    if (plan.size() > most_messages ||
        static_cast<double>(plan.size()) > messages_per_second * hunt.limits.deadline.seconds_left())
      continue;
    std::erase_if(
        plan, [&](const Addition& each) { return !hunt.judge.channels.allows(each, hunt.judge.only_existing); });
    normalise(plan);
    hunt.rule_on(plan);
  }
}

}  // namespace

Findings search_for_repairs(const Survey& survey, Judge& judge, const SearchLimits& limits) {
  // Most protocols need so few messages that the exact search ends at once.
  constexpr std::size_t first_plans = 2'000;
  Hunt hunt(survey, judge, limits);
  ExactSearch exact(hunt);
  const Protocol& protocol = survey.original;
  // With guards each check is dear, and a counterexample with routes leads to a repair in fewer.
  const bool starts_exactly = protocol.has_data && protocol.blocks.empty();
  constexpr std::size_t quickly_checked = 2'000;
  if (!starts_exactly) try_lavish_plans(hunt, quickly_checked);
  if (protocol.is_concurrent()) trim_best(hunt, hunt.share_of_time(4));
  const Deadline first_end(std::min(limits.deadline.seconds_left(), limits.patience.seconds_left()) /
                           (starts_exactly ? 2 : 8));
  if (exact.run(first_plans, first_end)) return exact.findings();
  try_lavish_plans(hunt, most_additions);
  trim_best(hunt, hunt.share_of_time(4));
  descend(hunt, hunt.share_of_time(2));
  exact.run(SIZE_MAX, Deadline::never());
  return exact.findings();
}

}  // namespace parley::repairing
