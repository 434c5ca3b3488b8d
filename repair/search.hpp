#pragma once

#include "repair/judge.hpp"

namespace parley::repairing {

/// The repairs that are known, the best first, and how small one could be.
struct Findings {
  std::vector<Plan> repairs;
  std::size_t least_size = 1;
  bool is_exhausted = false;  ///< there is no other plan to try
};

struct SearchLimits {
  Deadline deadline;
  Deadline patience;  ///< holds once there is a repair
  std::size_t wanted = 1;
  std::size_t most_plans = SIZE_MAX;
};

Findings search_for_repairs(const Survey& survey, Judge& judge, const SearchLimits& limits);

}  // namespace parley::repairing
