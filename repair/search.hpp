#pragma once

#include "repair/hunt.hpp"

namespace parley::repairing {

struct Findings {
  std::vector<Plan> repairs;   ///< the best first
  std::size_t least_size = 1;  ///< no repair has fewer messages
  bool is_exhausted = false;   ///< there is no other plan to try
};

Findings search_for_repairs(const Survey& survey, Judge& judge, const SearchLimits& limits);

}  // namespace parley::repairing
