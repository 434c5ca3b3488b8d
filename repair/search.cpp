#include "repair/search.hpp"

#include "base/sorted.hpp"
#include "repair/lavish.hpp"

#include <queue>
#include <unordered_set>

// Best-first search over plans. A plan grows only by an option of one of its faults, and faults that share no
// option each need a message of their own, which bounds the size of any repair that extends it. Taken in the order
// of that bound, the first repair is a smallest. Taken with the faults counted several times, one comes sooner.

namespace parley::repairing {
namespace {

using Ruling = Judge::Ruling;

/// Once the size is proved, so many more plans are tried for a better or another repair of that size.
constexpr std::size_t most_plans_for_taste = 5'000;

/// The number of faults of which no two can be mended by one message, as far as a greedy choice finds them.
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

class Search {
 public:
  Search(const Survey& survey, Judge& judge, const SearchLimits& limits)
      : survey_(survey), judge_(judge), limits_(limits) {}

  Findings run() {
    const bool has_data = survey_.original.has_data;
    if (!has_data) try_lavish_plan(share_of_time(2));
    explore(Aim::any, share_of_time(2));
    if (has_data && found_.repairs.empty()) try_lavish_plan(share_of_time(2));
    explore(Aim::smallest, share_of_time(1));
    return found_;
  }

 private:
  enum class Aim : std::uint8_t { any, smallest };

  struct Node {
    std::size_t rank = 0;   // the size, and what the faults add to it
    std::size_t bound = 0;  // of the size of a repair that extends the plan
    Burden burden;
    std::size_t serial = 0;
    Plan plan;

    /// Whether it comes later.
    bool operator<(const Node& other) const {
      return std::tuple(rank, burden, other.plan.size(), serial) >
             std::tuple(other.rank, other.burden, plan.size(), other.serial);
    }
  };

  [[nodiscard]] const Deadline& end() const { return found_.repairs.empty() ? limits_.deadline : limits_.patience; }
  [[nodiscard]] Deadline share_of_time(double parts) const { return Deadline(end().seconds_left() / parts); }
  [[nodiscard]] std::pair<std::size_t, Burden> merit_of(const Plan& plan) const {
    return {plan.size(), judge_.channels.burden_of(plan)};
  }

  /// One hard question must not take the time of all others.
  Ruling rule_on(const Plan& plan) {
    constexpr double least_seconds = 2;
    const double left = end().seconds_left();
    return judge_.rule_on(plan, Deadline(std::min(left, std::max(least_seconds, left / 3))));
  }

  void keep(const Plan& plan) {
    std::vector<Plan>& repairs = found_.repairs;
    const auto makes_needless = [&](const Plan& one, const Plan& other) {
      return includes(other, one) && merit_of(one) <= merit_of(other);
    };
    if (std::ranges::any_of(repairs, [&](const Plan& known) { return makes_needless(known, plan); })) return;
    std::erase_if(repairs, [&](const Plan& known) { return makes_needless(plan, known); });
    repairs.insert(
        std::ranges::upper_bound(repairs, merit_of(plan), {}, [&](const Plan& each) { return merit_of(each); }),
        plan);
    if (repairs.size() > limits_.wanted) repairs.pop_back();
  }

  /// Leaves out all that a repair does not need, in large pieces first.
  void keep_trimmed(Plan plan, const Deadline& deadline) {
    keep(plan);
    for (std::size_t piece = plan.size() / 2; piece > 0; piece /= 2) {
      for (std::size_t start = 0; start + piece <= plan.size() && !deadline.passed() && !end().passed();) {
        Plan shorter = plan;
        const auto first = shorter.begin() + static_cast<std::ptrdiff_t>(start);
        shorter.erase(first, first + static_cast<std::ptrdiff_t>(piece));
        normalise(shorter);
        if (rule_on(shorter).kind == Ruling::Kind::repairs)
          keep(plan = std::move(shorter));
        else
          start += piece;
      }
    }
  }

  void try_lavish_plan(const Deadline& deadline) {
    Plan plan = lavish_plan(survey_);
    std::erase_if(plan, [&](const Addition& each) { return !judge_.channels.allows(each, judge_.only_existing); });
    normalise(plan);
    if (rule_on(plan).kind == Ruling::Kind::repairs) keep_trimmed(std::move(plan), deadline);
  }

  void push(Plan plan, const Node& parent, std::size_t rank) {
    if (!seen_.insert(key_of(plan)).second) return;
    const Burden burden = judge_.channels.burden_of(plan);
    open_.push({rank, std::max(parent.bound, plan.size()), burden, seen_.size(), std::move(plan)});
  }

  /// With a label of its own, or that of a like message elsewhere, so that its sender need not know the branch.
  void push_with_labels(const Node& parent, Option option, std::size_t rank) {
    const auto words_of = [&](const Addition& each) {
      const Spot& spot = survey_.sites[each.site].spot;
      return std::tuple((*spot.roles)[each.sender], (*spot.roles)[each.receiver],
                        each.value == Addition::no_value ? NamedValue() : spot.values[each.value]);
    };
    option.addition.label = static_cast<std::uint16_t>(parent.plan.size());
    push(with(parent.plan, option.addition, option.index), parent, rank);
    for (const Addition& other : parent.plan) {
      option.addition.label = other.label;
      if (words_of(other) == words_of(option.addition))
        push(with(parent.plan, option.addition, option.index), parent, rank);
    }
  }

  void expand(const Node& parent, const Fault& fault, std::size_t rank) {
    for (Option option : fault) {
      if (option.freedom == Option::Freedom::none) {
        push(with(parent.plan, option.addition, option.index), parent, rank);
        continue;
      }
      push_with_labels(parent, option, rank);
      const std::size_t values = survey_.sites[option.addition.site].spot.values.size();
      for (std::size_t value = 0; value < values && option.freedom == Option::Freedom::any; ++value) {
        option.addition.value = static_cast<std::uint8_t>(value);
        push_with_labels(parent, option, rank);
      }
    }
  }

  /// Whether a repair that extends the plan could be among those that are wanted.
  [[nodiscard]] bool is_promising(const Node& node, Aim aim) const {
    if (found_.repairs.empty()) return true;
    if (aim == Aim::any) return node.bound < found_.repairs.front().size();
    if (found_.repairs.size() < limits_.wanted) return node.bound <= found_.repairs.front().size() + 1;
    return std::pair(node.bound, node.burden) < merit_of(found_.repairs.back());
  }

  /// Ranks the node by its faults, and expands it if it is still the first.
  void develop(Node node, Ruling& ruling, Aim aim) {
    constexpr std::size_t haste = 3;
    std::ranges::stable_sort(ruling.faults, {}, [](const Fault& fault) { return fault.size(); });
    if (!ruling.faults.empty() && ruling.faults.front().empty()) return;
    const std::size_t needed = std::max<std::size_t>(1, independent_count(ruling.faults));
    const std::size_t guess = std::max(needed, ruling.hints.size());
    node.bound = std::max(node.bound, node.plan.size() + needed);
    const std::size_t rank = aim == Aim::any ? node.plan.size() + haste * guess : node.bound;
    if (rank > std::exchange(node.rank, rank) || !is_promising(node, aim)) return open_.push(std::move(node));
    const std::size_t next_rank = aim == Aim::any ? rank + 1 - haste : rank;
    if (!ruling.faults.empty()) return expand(node, ruling.faults.front(), next_rank);
    if (!ruling.hints.empty()) expand(node, ruling.hints.front(), next_rank);
    if (aim == Aim::smallest) expand(node, judge_.everything(node.plan), next_rank);
  }

  void explore(Aim aim, const Deadline& deadline) {
    open_ = {};
    seen_.clear();
    push({}, {}, 0);
    std::size_t least_unknown = SIZE_MAX;
    std::size_t tried_for_taste = 0;
    while (!open_.empty() && !deadline.passed() && !end().passed() && seen_.size() < limits_.most_plans &&
           !judge_.role_out_of_reach()) {
      Node node = open_.top();
      open_.pop();
      if (aim == Aim::smallest) {
        found_.least_size = std::max(found_.least_size, std::min(node.bound, least_unknown));
        if (!is_promising(node, aim)) return;
        if (!found_.repairs.empty() && node.bound >= found_.repairs.front().size() &&
            ++tried_for_taste > most_plans_for_taste)
          return;
      }
      if (!is_promising(node, aim)) continue;
      Ruling ruling = rule_on(node.plan);
      switch (ruling.kind) {
        case Ruling::Kind::repairs:
          if (aim == Aim::any) return keep_trimmed(std::move(node.plan), deadline);
          keep(node.plan);
          break;
        case Ruling::Kind::fails: develop(std::move(node), ruling, aim); break;
        case Ruling::Kind::unknown: least_unknown = std::min(least_unknown, node.bound); break;
        case Ruling::Kind::changes_runs: break;
      }
    }
    if (aim != Aim::smallest || !open_.empty()) return;
    found_.least_size = std::max(found_.least_size, least_unknown);
    found_.is_exhausted = least_unknown == SIZE_MAX;
  }

  const Survey& survey_;
  Judge& judge_;
  const SearchLimits& limits_;
  Findings found_;
  std::priority_queue<Node> open_;
  std::unordered_set<std::string> seen_;
};

}  // namespace

Findings search_for_repairs(const Survey& survey, Judge& judge, const SearchLimits& limits) {
  return Search(survey, judge, limits).run();
}

}  // namespace parley::repairing
