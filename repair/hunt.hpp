#pragma once

#include "repair/judge.hpp"

namespace parley::repairing {

struct SearchLimits {
  Deadline deadline;
  Deadline patience;  ///< holds once there is a repair
  std::size_t wanted = 1;
  std::size_t most_plans = SIZE_MAX;  ///< that each kind of search looks at
};

/// What the searches share: the judge, the clock and the best repairs so far.
class Hunt {
 public:
  using Merit = std::pair<std::size_t, Burden>;

  Hunt(const Survey& of, Judge& by, const SearchLimits& within) : survey(of), judge(by), limits(within) {}

  [[nodiscard]] bool is_over() const { return end().passed() || judge.role_out_of_reach(); }
  [[nodiscard]] Deadline share_of_time(double parts) const { return Deadline(end().seconds_left() / parts); }
  [[nodiscard]] Merit merit_of(const Plan& plan) const { return {plan.size(), judge.channels.burden_of(plan)}; }
  [[nodiscard]] std::size_t best_size() const { return repairs.empty() ? SIZE_MAX : repairs.front().size(); }

  /// A plan that passes is kept.
  Judge::Ruling rule_on(const Plan& plan);
  /// The plan with each option of the fault, and each value and label that the option leaves open.
  [[nodiscard]] std::vector<Plan> extensions(const Plan& plan, const Fault& fault) const;

  const Survey& survey;
  Judge& judge;
  const SearchLimits& limits;
  std::vector<Plan> repairs;  ///< the best first

 private:
  [[nodiscard]] const Deadline& end() const { return repairs.empty() ? limits.deadline : limits.patience; }
  void keep(const Plan& plan);
  void add_with_labels(const Plan& plan, Option option, std::vector<Plan>& plans) const;
};

/// The number of faults of which no two can be mended by one message, as far as a greedy choice finds them.
std::size_t independent_count(const std::vector<Fault>& faults);

}  // namespace parley::repairing
